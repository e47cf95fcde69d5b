//! An HTML page that carries all that it needs.

use plotly::Plot;

use crate::plot::escape;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// A page of text, tables and figures that opens offline. All text is escaped.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    body: String,
}

impl Page {
    /// An empty page under `title`.
    pub fn new(title: &str) -> Self {
        Self {
            title: escape(title),
            body: String::new(),
        }
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.push(&element("h2", text))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.push(&element("p", text))
    }

    /// Adds a paragraph that stands out.
    pub fn warning(&mut self, text: &str) -> &mut Self {
        self.push(&element("aside", text))
    }

    /// Adds names with their values.
    pub fn facts(&mut self, facts: impl IntoIterator<Item = (String, String)>) -> &mut Self {
        self.push("<dl>");
        for (name, value) in facts {
            let (name, value) = (element("dt", &name), element("dd", &value));
            self.push(&format!("<div>{name}{value}</div>"));
        }
        self.push("</dl>")
    }

    /// Adds terms with their meanings.
    pub(super) fn glossary(&mut self, terms: &[(&str, &str)]) -> &mut Self {
        self.push("<ul>");
        for (term, meaning) in terms {
            let term = element("code", term);
            self.push(&format!("<li>{term}: {}</li>", escape(meaning)));
        }
        self.push("</ul>")
    }

    /// Adds a table, which a click on a heading sorts.
    pub fn table(
        &mut self,
        header: &[String],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> &mut Self {
        let row = |tag, cells: &[String]| {
            let cells: String = cells.iter().map(|cell| element(tag, cell)).collect();
            format!("<tr>{cells}</tr>")
        };
        self.push("<div class=\"table\"><table>");
        self.push(&row("th", header));
        for cells in rows {
            self.push(&row("td", &cells));
        }
        self.push("</table></div>")
    }

    /// Adds figures under their captions, two abreast where there is room.
    pub fn figures<S: AsRef<str>>(
        &mut self,
        figures: impl IntoIterator<Item = (S, Plot)>,
    ) -> &mut Self {
        self.push("<section>");
        for (caption, plot) in figures {
            let caption = element("figcaption", caption.as_ref());
            // Without a `<`, no text in the figure can end its script element.
            let json = plot.to_json().replace('<', "\\u003c");
            let script = format!("<script type=\"application/json\">{json}</script>");
            self.push(&format!("<figure>{caption}<div></div>{script}</figure>"));
        }
        self.push("</section>")
    }

    /// The whole document, with Plotly's script inside it.
    pub fn html(&self) -> String {
        let Self { title, body } = self;
        let plotly = plotly_js();
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
             <h1>{title}</h1>\n{body}\
             <script type=\"text/javascript\">{plotly}</script>\n\
             <script>\n{SCRIPT}</script>\n</body>\n</html>\n"
        )
    }

    fn push(&mut self, html: &str) -> &mut Self {
        self.body.push_str(html);
        self.body.push('\n');
        self
    }
}

/// The content of `page` alone, to go into a notebook.
pub fn body(page: &Page) -> &str {
    &page.body
}

/// The source of plotly.js, as the plotly crate carries it.
pub fn plotly_js() -> String {
    // The second script is MathJax: two megabytes that no page here uses.
    let scripts = Plot::offline_js_sources();
    let first = scripts.split("</script>").next().unwrap_or("");
    first.split_once('>').map_or("", |(_, js)| js).to_owned()
}

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escape(text))
}
