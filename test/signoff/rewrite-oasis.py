# For KLayout: adds shapes of many kinds to a layout, and writes it as GDS and as OASIS at several compressions.
import random
import pya

layout = pya.Layout()
layout.read(source)
top, leaf, layer = layout.top_cell(), layout.create_cell("odd"), layout.layer(300, 1)
random.seed(1)
leans = [-10, 0, 10]
corners = [[(a, 0), (40 + b, 0), (40 + c, 10), (d, 10)] for a in leans for b in leans for c in [0, 7] for d in [0, 3]]
corners += [[(0, 0), (20, 0), (x, 20)] for x in [0, 20]] + [[(0, 0), (40, 0), (20, 20)], [(0, 0), (9, 2), (14, 17), (5, 8), (-3, 11)]]
for row, points in enumerate(corners):
    for turn in range(8):
        leaf.shapes(layer).insert(pya.Polygon([pya.Point(*point) for point in points]).transformed(pya.Trans(turn, False, 0, 0) * pya.Trans(turn // 4 * 4)).moved(200 * turn, 200 * row))
for step in range(40):
    leaf.shapes(layer).insert(pya.Box(0, 0, 30, 20).moved(-5000 + 50 * step, 0))
    leaf.shapes(layer).insert(pya.Box(0, 0, 25, 25).moved(-5000 + 30 * random.randrange(99), 100 + 30 * random.randrange(99)))
for start, end in [(0, 0), (10, 10), (3, -4)]:
    leaf.shapes(layer).insert(pya.Path([pya.Point(0, -900), pya.Point(90, -900), pya.Point(90, -700)], 20, start, end).moved(50 * start, 0))
top.insert(pya.CellInstArray(leaf.cell_index(), pya.Trans(5, False, 90000, 0), pya.Vector(20000, 700), pya.Vector(-300, 20000), 2, 3))
top.insert(pya.CellInstArray(leaf.cell_index(), pya.ICplxTrans(2, 180, True, -90000, 0)))
layout.write(f"{folder}/theirs.gds")
for level in [0, 2, 10]:
    options = pya.SaveLayoutOptions()
    options.format = "OASIS"
    options.oasis_compression_level, options.oasis_write_cblocks, options.oasis_strict_mode = level, level > 0, level == 2
    layout.write(f"{folder}/theirs-{level}.oas", options)
