// Draws the figures, and makes the tables sortable. It runs last, since Plotly measures the page.

// An image's longer side, in pixels, in a window that has room for it.
const LARGEST_IMAGE = 760;

// The size of a figure in a column of this width. An image has square pixels.
function size({data, layout}, width) {
  if (data.length !== 1 || !layout.yaxis?.scaleanchor || !data[0].z?.length) {
    return {width, height: layout.height ?? 420};
  }
  const {l = 0, r = 0, t = 0, b = 0} = layout.margin ?? {};
  const aspect = data[0].z.length / data[0].z[0].length * (layout.yaxis.scaleratio ?? 1);
  const room = Math.min(width - l - r, LARGEST_IMAGE);
  return {width: room + l + r, height: Math.min(room * aspect, LARGEST_IMAGE) + t + b};
}

for (const source of document.querySelectorAll("figure > script")) {
  const figure = JSON.parse(source.textContent);
  const place = source.previousElementSibling;
  let width = place.clientWidth;
  const layout = {...figure.layout, ...size(figure, width)};
  Plotly.newPlot(place, {...figure, layout});
  new ResizeObserver(() => {
    if (place.clientWidth > 0 && place.clientWidth !== width) {
      width = place.clientWidth;
      Plotly.relayout(place, size(figure, width));
    }
  }).observe(place);
}

// Numbers come first, then steps such as 0.3/L, then words. What is missing is always last.
function sortKey(text) {
  if (["", "none", "NaN"].includes(text)) return null;
  const overL = text.endsWith("/L");
  const number = Number((overL ? text.slice(0, -2) : text).replace(/^inf$/, "Infinity"));
  return Number.isNaN(number) ? [2, text] : [Number(overL), number];
}

function compare(a, b, direction) {
  if (!a || !b) return !a - !b;
  if (a[0] !== b[0]) return a[0] - b[0];
  if (a[0] === 2) return direction * a[1].localeCompare(b[1], "en", {numeric: true});
  return direction * ((a[1] > b[1]) - (a[1] < b[1]));
}

for (const heading of document.querySelectorAll("th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => {
    const [header, ...rows] = heading.closest("table").rows;
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const cell of header.cells) cell.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const keyed = rows.map((row) => [sortKey(row.cells[heading.cellIndex].textContent), row]);
    keyed.sort(([a], [b]) => compare(a, b, direction));
    header.after(...keyed.map(([, row]) => row));
  });
}
