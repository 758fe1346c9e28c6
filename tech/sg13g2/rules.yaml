# yaml-language-server: $schema=../../schemas/rules.schema.json
# How an SG13G2 layout is checked and extracted. Each layer's own width, spacing, area, cut size and enclosure, grid and
# antenna limit come from tech.yaml. Rules here have the names of IHP's manual.
formatVersion: 1

layers:
  nSDBlock: { gds: [7, 21] }
  SRAM: { gds: [25, 0] }

  # Diffusion is n-type wherever it has no pSD.
  nDiff: { or: Activ, not: [pSD, NWell, nSDBlock] }
  pDiff: { and: [Activ, pSD, NWell] }
  nTap: { and: [Activ, NWell], not: [pSD, nSDBlock] }
  pTap: { and: [Activ, pSD], not: NWell }
  anyDiff: { or: [nDiff, pDiff] }
  anyTap: { or: [nTap, pTap] }
  nSource: { or: nDiff, not: GatPoly }
  pSource: { or: pDiff, not: GatPoly }
  source: { or: anyDiff, not: GatPoly }
  thickActive: { and: [Activ, ThickGateOx] }
  thinActive: { or: Activ, not: ThickGateOx }
  thickNDiff: { and: [nDiff, ThickGateOx] }
  thickPTap: { and: [pTap, ThickGateOx] }
  thickInWell: { and: [Activ, NWell, ThickGateOx] }

  # Gates
  nGate: { and: [nDiff, GatPoly] }
  pGate: { and: [pDiff, GatPoly] }
  gate: { or: [nGate, pGate] }
  strayGate: { and: [Activ, GatPoly], not: gate }
  fieldPoly: { or: GatPoly, not: Activ }
  nmos: { or: nGate, not: ThickGateOx }
  pmos: { or: pGate, not: ThickGateOx }
  nmosThick: { and: [nGate, ThickGateOx] }
  pmosThick: { and: [pGate, ThickGateOx] }

  # Resistors. The foundry's own have no GatPoly under their bodies.
  anyPoly: { or: [GatPoly, PolyRes] }
  polyWire: { or: GatPoly, not: PolyRes }
  silBody: { and: [PolyRes, RES, EXTBlock], not: [pSD, nSD, SalBlock] }
  ppdBody: { and: [PolyRes, SalBlock, EXTBlock, pSD], not: nSD }
  highBody: { and: [PolyRes, SalBlock, EXTBlock, pSD, nSD] }
  blockedBody: { or: [ppdBody, highBody] }
  unfinishedBody: { or: PolyRes, not: [silBody, blockedBody] }

  nDiode: { and: [nDiff, Recog.diode], not: GatPoly }
  pDiode: { and: [pDiff, Recog.diode], not: GatPoly }

  # Contacts. A bar is longer than it is wide.
  polyContact: { and: [Cont, GatPoly] }
  activeContact: { and: [Cont, Activ] }
  nTapContact: { and: [Cont, nTap] }
  pTapContact: { and: [Cont, pTap] }
  strayContact: { or: Cont, not: [Activ, GatPoly] }
  broadContact: { or: Cont, widerThan: 0.162 }

  # Wells
  outerWell: { or: NWell, apartFrom: nBuLay }
  deepInside: { or: nBuLay, size: [-0.62] }
  deepRimUncovered: { or: nBuLay, not: [deepInside, NWell] }
  innerWell: { or: nBuLay, not: NWell }
  innerActive: { and: [Activ, nBuLay], not: NWell }
  cutSubstrate: { or: DigiBnd, not: nBuLay }
  substrateTap: { or: pTap, not: [nBuLay, DigiBnd] }
  substrateReach: { or: pTap, spread: { distance: 19.99, step: 0.62, outside: NWell } }
  wellReach: { or: nTap, spread: { distance: 19.99, step: 0.62, within: NWell } }
  nFarFromTap: { or: nSource, not: [substrateReach, Recog.diode] }
  pFarFromTap: { or: pSource, not: [wellReach, Recog.diode] }

  # Capacitors
  plateVia: { or: [Vmim, TopVia1], and: MIM }
  wireTopVia1: { or: TopVia1, not: MIM }
  strayVmim: { or: Vmim, not: MIM }
  plateWithoutVia: { or: MIM, apartFrom: plateVia }
  besidePlate: { or: TopMetal1, apartFrom: plateVia }

deviceLayers: [Activ, GatPoly, PolyRes, Cont]
flatLayers: [nBuLay, MIM]
# Memory arrays have rules of their own.
exempt: SRAM

rules:
  # A rule with the name of one that tech.yaml implies takes its place.
  - { name: Cont.size, layer: Cont, width: 0.16 }
  - { name: GatPoly.area, layer: anyPoly, area: 0.09 }
  - { name: TopVia1.above, layer: TopVia1, enclosure: 0.42, by: TopMetal1 }
  - { name: TopVia2.above, layer: TopVia2, enclosure: 0.5, by: TopMetal2 }

  - { name: NW.c, layer: pDiff, enclosure: 0.31, by: NWell }
  - { name: NW.c1, layer: thickInWell, enclosure: 0.62, by: NWell }
  - { name: NW.d, layer: nDiff, spacing: 0.31, to: NWell }
  - { name: NW.d1, layer: thickNDiff, spacing: 0.62, to: NWell }
  - { name: NW.e, layer: nTap, enclosure: 0.24, by: NWell }
  - { name: NW.f, layer: pTap, spacing: 0.24, to: NWell }
  - { name: NW.f1, layer: thickPTap, spacing: 0.62, to: NWell }
  - { name: NBL.d, layer: outerWell, spacing: 2.2, to: nBuLay }
  - { name: nmosi.b, layer: innerActive, enclosure: 1.24, by: nBuLay }
  - { name: nmosi.c, layer: innerActive, spacing: 0.39, to: NWell }
  - { name: nmosi.d, layer: deepRimUncovered, forbidden: NWell must reach 0.62 um in over the edge of nBuLay }
  - { name: LU.a, layer: pFarFromTap, forbidden: p diffusion is more than 20 um from a tap, needsTaps: true }
  - { name: LU.b, layer: nFarFromTap, forbidden: n diffusion is more than 20 um from a tap, needsTaps: true }

  - { name: Act.c, layer: gate, extension: 0.23, by: anyDiff, notAt: fieldPoly }
  - { name: TGO.a, layer: thickActive, enclosure: 0.27, by: ThickGateOx }
  - { name: TGO.b, layer: thinActive, spacing: 0.27, to: ThickGateOx }
  - { name: pSD.i, layer: pGate, spacing: 0.3, to: nTap }
  - { name: pSD.j, layer: nGate, spacing: 0.3, to: pTap }

  - { name: Gat.a3, layer: nSource, extension: 0.45, by: gate, at: nmosThick }
  - { name: Gat.a4, layer: pSource, extension: 0.4, by: gate, at: pmosThick }
  - { name: Gat.c, layer: gate, extension: 0.18, by: GatPoly, notAt: source }
  - { name: Gat.d, layer: fieldPoly, spacing: 0.07, to: Activ, mayTouch: true }
  - { name: Gat.f, layer: gate, rectangle: true }
  - { name: Gat.tap, layer: strayGate, forbidden: poly lies over a tap }

  - { name: Cnt.a, layer: broadContact, forbidden: a contact is wider than 0.16 um }
  - { name: Cnt.c, layer: activeContact, enclosure: 0.07, by: Activ }
  - { name: Cnt.d, layer: polyContact, enclosure: 0.07, by: GatPoly }
  - { name: Cnt.e, layer: polyContact, spacing: 0.14, to: Activ }
  - { name: Cnt.f, layer: activeContact, spacing: 0.11, to: GatPoly }
  - { name: Cnt.g, layer: strayContact, forbidden: a contact lies on neither diffusion nor poly }
  - { name: M1.c, layer: Cont, enclosure: 0, by: Metal1 }
  - { name: M1.c1, layer: Cont, ends: 0.05, by: Metal1 }

  - { name: Res.a, layer: PolyRes, width: 0.5 }
  - { name: Res.layers, layer: unfinishedBody, forbidden: a resistor lacks the implants and blocks of any model }
  - { name: Rsil.b, layer: silBody, spacing: 0.12, to: Cont }
  - { name: Rppd.c, layer: blockedBody, spacing: 0.2, to: Cont }
  - { name: Sal.d, layer: blockedBody, spacing: 0.4, to: Activ }

  - { name: MIM.c, layer: MIM, enclosure: 0.6, by: Metal5 }
  - { name: MIM.d, layer: plateVia, enclosure: 0.36, by: MIM }
  - { name: MIM.e, layer: besidePlate, spacing: 0.6, to: MIM }
  - { name: MIM.h, layer: plateWithoutVia, forbidden: a plate has no via }
  - { name: MIM.i, layer: Via4, spacing: 0.815, to: MIM }
  - { name: MIM.rectangle, layer: MIM, rectangle: true }
  - { name: Vmim.above, layer: Vmim, enclosure: 0.42, by: TopMetal1 }
  - { name: Vmim.below, layer: strayVmim, forbidden: Vmim lies on no plate }

extraction:
  substrate: sub
  # From the top down.
  wells: [NWell, innerWell, nBuLay, cutSubstrate]
  diffusions: [nSource, pSource, nTap, pTap, substrateTap]
  # From the bottom up.
  wiring:
    [
      polyWire,
      Cont,
      Metal1,
      Via1,
      Metal2,
      Via2,
      Metal3,
      Via3,
      Metal4,
      Via4,
      Metal5,
      MIM,
      wireTopVia1,
      plateVia,
      TopMetal1,
      TopVia2,
      TopMetal2,
    ]
  # Each layer of a list joins the next where the two overlap.
  connections:
    - [nBuLay, NWell, nTap, Cont]
    - [innerWell, pTap, Cont]
    - [cutSubstrate, pTap, substrateTap, substrate]
    - [nSource, Cont, pSource]
    - [
        polyWire,
        Cont,
        Metal1,
        Via1,
        Metal2,
        Via2,
        Metal3,
        Via3,
        Metal4,
        Via4,
        Metal5,
        wireTopVia1,
        TopMetal1,
        TopVia2,
        TopMetal2,
      ]
    - [MIM, plateVia, TopMetal1]
  abutments:
    - [nSource, pTap]
    - [pSource, nTap]
  standsFor: { GatPoly: polyWire, TopVia1: wireTopVia1 }
  devices:
    - &nmos
      model: sg13_lv_nmos
      kind: mosfet
      body: nmos
      ends: nSource
      terminals: [nSource, polyWire, nSource, &bulk [innerWell, cutSubstrate, substrate]]
    - { <<: *nmos, model: sg13_hv_nmos, body: nmosThick }
    - &pmos {
        model: sg13_lv_pmos,
        kind: mosfet,
        body: pmos,
        ends: pSource,
        terminals: [pSource, polyWire, pSource, NWell],
      }
    - { <<: *pmos, model: sg13_hv_pmos, body: pmosThick }
    - &resistor
      model: rppd
      kind: resistor
      body: ppdBody
      ends: polyWire
      terminals: [polyWire, polyWire, [NWell, innerWell, cutSubstrate, substrate]]
    - { <<: *resistor, model: rhigh, body: highBody }
    - { <<: *resistor, model: rsil, body: silBody }
    - { model: cap_cmim, kind: capacitor, body: MIM, terminals: [MIM, Metal5] }
    - { model: dantenna, kind: diode, body: nDiode, terminals: [*bulk, nSource] }
    - { model: dpantenna, kind: diode, body: pDiode, terminals: [pSource, NWell] }
  libraryCells: ["sg13g2_*", "lc_*"]
  optionalCells:
    ["sg13g2_decap_*", "sg13g2_fill_*", sg13g2_antennanp, "lc_decap_*", "lc_fill_*", "lc_tap_*", "lc_diode_*"]

# Ohms and attofarads. `over` gives, for what lies below: the capacitance of a square micrometre, then that of a
# micrometre of this layer's edge to it, and of its edge to this layer.
parasitics:
  cuts: { Cont: 17, Via1: 9, Via2: 9, Via3: 9, Via4: 9, wireTopVia1: 2.2, plateVia: 2.2, TopVia2: 1.1 }
  wires:
    - { layer: polyWire, except: gate, sheet: 7, sidewall: [11.7, 0], over: { substrate: [87.4, 44.5] } }
    - layer: Metal1
      sheet: 0.11
      sidewall: [28.7, 0]
      over: { substrate: [35, 39.6], diffusions: [58.2, 44.7], polyWire: [78.7, 49.4, 23.2] }
    - layer: Metal2
      sheet: 0.088
      sidewall: [41, 0]
      over:
        { substrate: [18.2, 34.8], diffusions: [22.9, 37], polyWire: [25.5, 37.6, 10.8], Metal1: [67.2, 49.5, 31.1] }
    - layer: Metal3
      sheet: 0.088
      sidewall: [37.7, 0]
      over:
        substrate: [12, 31.4]
        diffusions: [13.9, 32.3]
        polyWire: [14.8, 32.8, 7.1]
        Metal1: [23.1, 37, 17.3]
        Metal2: [67.2, 49.5, 36.9]
    - layer: Metal4
      sheet: 0.088
      sidewall: [49.5, 0]
      over:
        substrate: [8.9, 29.1]
        diffusions: [10, 29.8]
        polyWire: [10.4, 30.1, 5.2]
        Metal1: [14, 32.2, 12.4]
        Metal2: [23.1, 36.3, 22.3]
        Metal3: [67.2, 49.5, 40]
    - layer: Metal5
      sheet: 0.088
      sidewall: [53.1, 0.02]
      over:
        substrate: [7.1, 27.5]
        diffusions: [7.8, 28.2]
        polyWire: [8, 28.4, 4.2]
        Metal1: [10, 29.9, 9.7]
        Metal2: [14, 32.1, 16.5]
        Metal3: [23.1, 37, 24.8]
        Metal4: [67.2, 49.5, 42]
    - layer: TopMetal1
      except: MIM
      sheet: 0.018
      sidewall: [162.2, 0.34]
      over:
        substrate: [5.6, 37.4]
        diffusions: [6, 38.1]
        polyWire: [6.2, 38.4, 3.3]
        Metal1: [7.3, 39.7, 7.7]
        Metal2: [9.2, 42.3, 12.6]
        Metal3: [12.5, 46.6, 17.8]
        Metal4: [19.3, 52.7, 24.5]
        Metal5: [42.7, 65.9, 36.4]
    - layer: TopMetal2
      sheet: 0.011
      sidewall: [227.3, 1.89]
      over:
        substrate: [3.2, 31.2]
        diffusions: [3.4, 31.5]
        polyWire: [3.4, 31, 1.9]
        Metal1: [3.7, 32.3, 4.3]
        Metal2: [4.2, 33.2, 7]
        Metal3: [4.7, 34.3, 9.4]
        Metal4: [5.4, 35.6, 11.8]
        Metal5: [6.4, 37.2, 14.4]
        TopMetal1: [13, 44.7, 33.1]

# For .mag files. Magic paints devices and contacts, and makes implants and cuts from them when it writes masks.
magic:
  technology: ihp-sg13g2
  lambda: 0.01
  labels:
    {
      NWell: nwell,
      GatPoly: poly,
      Metal1: metal1,
      Metal2: metal2,
      Metal3: metal3,
      Metal4: metal4,
      Metal5: metal5,
      TopMetal1: metal6,
      TopMetal2: metal7,
    }
  paint:
    dnwell: nBuLay
    digisub: DigiBnd
    nwell: NWell
    ndiff: { or: nSource, not: [ThickGateOx, Recog.diode] }
    pdiff: { or: pSource, not: [ThickGateOx, Recog.diode] }
    hvndiff: { and: [nSource, ThickGateOx] }
    hvpdiff: { and: [pSource, ThickGateOx] }
    nsd: { or: nTap, not: ThickGateOx }
    psd: { or: pTap, not: ThickGateOx }
    hvnsd: { and: [nTap, ThickGateOx] }
    hvpsd: thickPTap
    ndiode: nDiode
    pdiode: pDiode
    poly: { or: polyWire, not: Activ }
    nfet: nmos
    pfet: pmos
    hvnfet: nmosThick
    hvpfet: pmosThick
    nres: silBody
    pres: ppdBody
    xres: highBody
    metal1: Metal1
    ndc: { and: [Cont, magic.ndiff] }
    pdc: { and: [Cont, magic.pdiff] }
    hvndc: { and: [Cont, magic.hvndiff] }
    hvpdc: { and: [Cont, magic.hvpdiff] }
    nsc: { and: [Cont, magic.nsd] }
    psc: { and: [Cont, magic.psd] }
    hvnsc: { and: [Cont, magic.hvnsd] }
    hvpsc: { and: [Cont, thickPTap] }
    ndic: { and: [Cont, nDiode] }
    pdic: { and: [Cont, pDiode] }
    pc: polyContact
    metal2: Metal2
    via1: { or: Via1, size: [0.005] }
    metal3: Metal3
    via2: { or: Via2, size: [0.005] }
    metal4: Metal4
    via3: { or: Via3, size: [0.005] }
    metal5: Metal5
    via4: { or: Via4, size: [0.005] }
    metal6: TopMetal1
    via5: { or: wireTopVia1, size: [0.1] }
    mimcap: MIM
    mimcc: { or: plateVia, size: [0.36] }
    metal7: TopMetal2
    via6: { or: TopVia2, size: [0.5] }
