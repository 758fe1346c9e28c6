# Run by KLayout with $stem and $lefs: reads a build's GDS, LEF and DEF, and compares the block's own metal.
import pya

def read(path, lef_files):
    options = pya.LoadLayoutOptions()
    options.lefdef_config.lef_files = lef_files
    options.lefdef_config.read_lef_with_def = False
    layout = pya.Layout()
    layout.read(path, options)
    return layout

gds = read(stem + ".gds", [])
library = read(stem + ".lef", lefs.split(":")[:1])
abstract = library.cell(gds.top_cell().name).dbbox()
print(f"abstract {round(abstract.width(), 3)} x {round(abstract.height(), 3)}")

design = read(stem + ".def", lefs.split(":"))
top = design.cell(gds.top_cell().name)
for instance in list(top.each_inst()):
    if instance.cell.name.startswith("sky130"):
        instance.delete()
numbers = {"mcon": (67, 44), "met1": (68, 20), "via": (68, 44), "met2": (69, 20), "met3": (70, 20), "met4": (71, 20)}
differing = []
for name, number in numbers.items():
    drawn = pya.Region()
    for layer in design.layer_indexes():
        if design.get_info(layer).name in (name, name + ".PIN"):
            drawn += pya.Region(top.begin_shapes_rec(layer))
    if drawn.is_empty() or not (drawn ^ pya.Region(gds.top_cell().shapes(gds.layer(*number)))).is_empty():
        differing.append(name)
print("differing", differing)
