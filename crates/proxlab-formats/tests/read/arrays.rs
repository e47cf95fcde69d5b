use ndarray::{Array2, array};
use proxlab_formats::{Reader, write_npy};

use crate::support::*;
use crate::write::{self, floats, npy, npy_with_header};

#[test]
fn every_type_and_order_reads_back_equal() {
    for mut random in Random::cases(400) {
        let dtypes = [
            "b1", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8",
        ];
        let dtype = random.pick(&dtypes);
        let size: usize = dtype[1..].parse().unwrap();
        let matrix = random.matrix(1).mapv(|value| match dtype {
            "f8" => value,
            "b1" => random.below(2) as f64,
            "f2" | "f4" => random.below(2000) as f64 / 8.0 - 100.0,
            _ => {
                let bits = (8 * size).min(52);
                let least = if dtype.starts_with('i') {
                    1_u64 << (bits - 1)
                } else {
                    0
                };
                random.below(1 << bits) as f64 - least as f64
            }
        });
        let (order, fortran) = (random.pick(&['<', '>']), random.coin());
        let stored = if fortran { matrix.t() } else { matrix.view() };
        let body = stored.iter().flat_map(|&value| {
            let mut bytes = match dtype {
                "f2" => half::f16::from_f64(value).to_le_bytes().to_vec(),
                "f4" => (value as f32).to_le_bytes().to_vec(),
                "f8" => value.to_le_bytes().to_vec(),
                _ => (value as i64).to_le_bytes()[..size].to_vec(),
            };
            if order == '>' {
                bytes.reverse();
            }
            bytes
        });
        let ((rows, columns), long) = (matrix.dim(), random.pick(&["", "L"]));
        let header = format!(
            "{{'descr': '{order}{dtype}', 'fortran_order': {}, 'shape': ({rows}{long}, {columns}{long})}}",
            if fortran { "True" } else { "False" }
        );
        let bytes = npy_with_header(random.pick(&[1, 2, 3]), &header, &Vec::from_iter(body));
        assert_eq!(array(random.compress(bytes)).unwrap(), matrix, "{header}");
    }
}

#[test]
fn both_kinds_of_long_double_are_read() {
    let x86 = [
        0xdead_beef_3fff_8000_0000_0000_0000,
        0xc000_a000_0000_0000_0000,
        0,
    ];
    let ieee = [0x3fff << 112, 0xc000_4000 << 96, 0];
    for numbers in [x86, ieee] {
        let bytes = npy("<f16", "3,", &numbers.map(u128::to_le_bytes).concat());
        let swapped = npy(">f16", "3,", &numbers.map(u128::to_be_bytes).concat());
        for bytes in [bytes, swapped] {
            assert_eq!(vector(bytes).unwrap(), array![1.0, -2.5, 0.0]);
        }
    }
}

#[test]
fn a_long_double_too_small_for_a_double_is_zero() {
    let numbers = [
        0x7fee_4001_a000_0000_0000_0000_u128,
        0x7fee_3b7c_e5c1_e292_911b_bd43,
    ];
    let bytes = npy("<f16", "2,", &numbers.map(u128::to_le_bytes).concat());
    assert_eq!(vector(bytes).unwrap(), array![5.0, 0.0]);
}

#[test]
fn a_vector_may_be_a_row_or_a_column() {
    for shape in ["3,", "1, 3", "3, 1", "1, 3, 1"] {
        assert_eq!(
            vector(floats(shape, &[1.0, 2.0, 3.0])).unwrap(),
            array![1.0, 2.0, 3.0]
        );
    }
    refused(vector(floats("2, 3", &[0.0; 6])), &["2 x 3", "vector"]);
}

#[test]
fn what_is_written_is_float64_in_row_major_order() {
    let matrix = array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]].reversed_axes();
    let mut bytes = Vec::new();
    write_npy(&mut bytes, &matrix).unwrap();
    assert!(
        bytes.ends_with(
            &[1.0, 4.0, 2.0, 5.0, 3.0, 6.0]
                .map(f64::to_ne_bytes)
                .concat()
        )
    );
    assert_eq!(array(bytes).unwrap(), matrix);
}

#[test]
fn faults_are_named() {
    let structured = "{'descr': [('a', '<i4')], 'fortran_order': False, 'shape': (1,)}";
    for (bytes, words) in [
        (floats("3,", &[1.0; 2]), &["fewer"][..]),
        (floats("3,", &[1.0; 4]), &["more"]),
        (floats("99999999999, 99999999999", &[1.0]), &["fewer"]),
        (
            floats("2, 2", &[0.0, 0.0, f64::NAN, 0.0]),
            &["row 2, column 1", "NaN"],
        ),
        (floats("2, 2, 2", &[0.0; 8]), &["2 x 2 x 2"]),
        (floats("0,", &[]), &["empty"]),
        (npy("<c16", "1,", &[0; 16]), &["complex"]),
        (npy("|O", "1,", b"\x80\x04."), &["pickled"]),
        (npy_with_header(1, structured, &[0; 4]), &["structured"]),
        (npy_with_header(1, &"(".repeat(5000), &[]), &["header"]),
        (b"\x93NUMPY\x02\0\xff\xff\xff\xff".to_vec(), &["header"]),
    ] {
        refused(array(bytes), words);
    }
    let counts = Reader::default().non_negative();
    refused(
        counts.vector(file(floats("2,", &[1.0, -2.0])).path()),
        &["row 2", "negative"],
    );
}

#[test]
fn random_sparse_archives_read_back_equal() {
    for mut random in Random::cases(100) {
        let matrix = random.matrix(1);
        let format = random.pick(&["csr", "csc", "coo"]);
        let stored = if format == "csc" {
            matrix.t()
        } else {
            matrix.view()
        };
        let (mut outer, mut inner, mut values, mut offsets) = (vec![], vec![], vec![], vec![0]);
        for (at, lane) in stored.rows().into_iter().enumerate() {
            let mut entries: Vec<_> = (0..).zip(lane).filter(|entry| *entry.1 != 0.0).collect();
            random.shuffle(&mut entries);
            for (index, &value) in entries {
                outer.push(at as i32);
                inner.push(index);
                values.push(value);
            }
            offsets.push(values.len() as i32);
        }
        let indices = match format {
            "coo" => [("row.npy", &outer[..]), ("col.npy", &inner)],
            _ => [("indptr.npy", &offsets[..]), ("indices.npy", &inner)],
        };
        let shape = [matrix.nrows() as i32, matrix.ncols() as i32];
        let data = floats(&format!("{},", values.len()), &values);
        let bytes = write::zip(&write::sparse(format, shape, data, &indices));
        assert_eq!(array(bytes).unwrap(), matrix);
    }
}

/// Archives in each of SciPy's formats, with the matrices that they hold.
pub fn archives() -> [(write::Members, Array2<f64>); 4] {
    let data = |shape| floats(shape, &[1.0, 2.0, 3.0, 4.0]);
    let archive = |format, shape, indices| write::sparse(format, [2, 4], data(shape), indices);
    [
        (
            archive(
                "bsr",
                "1, 2, 2",
                &[("indptr.npy", &[0, 1]), ("indices.npy", &[1])],
            ),
            array![[0.0, 0.0, 1.0, 2.0], [0.0, 0.0, 3.0, 4.0]],
        ),
        (
            archive("dia", "1, 4", &[("offsets.npy", &[1])]),
            array![[0.0, 2.0, 0.0, 0.0], [0.0, 0.0, 3.0, 0.0]],
        ),
        (
            archive("coo", "4,", &[("coords.npy", &[0, 1, 1, 1, 3, 0, 0, 2])]),
            array![[0.0, 0.0, 0.0, 1.0], [5.0, 0.0, 4.0, 0.0]],
        ),
        (
            archive(
                "csr",
                "4,",
                &[("indptr.npy", &[0, 1, 4]), ("indices.npy", &[3, 0, 0, 2])],
            ),
            array![[0.0, 0.0, 0.0, 1.0], [5.0, 0.0, 4.0, 0.0]],
        ),
    ]
}

#[test]
fn blocks_diagonals_and_repeats_are_read() {
    for (members, matrix) in archives() {
        assert_eq!(array(write::zip(&members)).unwrap(), matrix);
    }
}

#[test]
fn other_archives_hold_one_array_or_are_refused() {
    let one = || floats("1,", &[7.0]);
    assert_eq!(
        array(write::zip(&vec![("a.npy", one())])).unwrap(),
        array![[7.0]]
    );
    refused(
        array(write::zip(&vec![("a.npy", one()), ("b.npy", one())])),
        &["FILE:NAME", "\"a\"", "\"b\""],
    );
    refused(
        array(write::zip(&vec![("mimetype", vec![])])),
        &["workbook"],
    );
    for (offsets, index, cause) in [([0, 1], 5, "outside"), ([0, 2], 0, "indptr")] {
        let indices = [("indptr.npy", &offsets[..]), ("indices.npy", &[index])];
        refused(
            array(write::zip(&write::sparse("csr", [1, 2], one(), &indices))),
            &[cause],
        );
    }
}
