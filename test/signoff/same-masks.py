# For KLayout: prints the layers on which the two layouts of each pair differ, in shapes or in the top cell's texts.
import json
import pya


def masks(path):
    layout, options = pya.Layout(), pya.LoadLayoutOptions()
    options.dxf_polyline_mode = 2
    layout.read(path, options)
    top = max(layout.top_cells(), key=lambda cell: cell.bbox().area())
    found = {}
    for index in layout.layer_indexes():
        info = layout.get_info(index)
        texts = sorted((shape.text_string, shape.text.x, shape.text.y) for shape in top.each_shape(index) if shape.is_text())
        found[f"{info.layer}/{info.datatype}"] = (pya.Region(top.begin_shapes_rec(index)).merged(), texts)
    return layout, found


for first, second in json.loads(pairs):
    (_a, one), (_b, other), empty = masks(first), masks(second), (pya.Region(), [])
    sides = {key: (one.get(key, empty), other.get(key, empty)) for key in sorted({*one, *other})}
    print("differ:", [key for key, (a, b) in sides.items() if not (a[0] ^ b[0]).is_empty() or a[1] != b[1]], "of", len(one))
