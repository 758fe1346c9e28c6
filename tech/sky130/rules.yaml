# yaml-language-server: $schema=../../schemas/rules.schema.json
# How a SKY130 layout is checked and extracted. Each layer's own width, spacing, area, cut size and enclosure, grid and
# antenna limit come from tech.yaml. Rules here have the numbers of SkyWater's manual.
formatVersion: 1

layers:
  core: { gds: [81, 2] }
  cellOutline: { gds: [236, 0] }
  cellid: { gds: [81, 4] }
  polyshort: { gds: [66, 15] }
  diffres: { gds: [65, 13] }
  li1res: { gds: [67, 13] }
  met1res: { gds: [68, 13] }
  met2res: { gds: [69, 13] }
  met3res: { gds: [70, 13] }
  met4res: { gds: [71, 13] }
  met5res: { gds: [72, 13] }

  # Diffusion. An implant of the well's own kind makes a tap, on either layer.
  active: { or: [diff, tap] }
  nDiff: { and: [diff, nsdm], not: nwell }
  pDiff: { and: [diff, psdm, nwell] }
  nTap: { and: [active, nsdm, nwell] }
  pTap: { and: [active, psdm], not: nwell }
  anyDiff: { or: [nDiff, pDiff] }
  anyTap: { or: [nTap, pTap] }
  bareActive: { or: active, not: [anyDiff, anyTap] }
  twiceImplanted: { and: [active, nsdm, psdm] }
  nSource: { or: nDiff, not: [poly, diffres] }
  pSource: { or: pDiff, not: [poly, diffres] }
  nWellTap: { or: nTap, not: poly }
  source: { or: anyDiff, not: poly }
  openTap: { or: anyTap, not: poly }
  openActive: { or: active, not: poly }
  thickActive: { and: [active, hvi] }
  thinActive: { or: active, not: hvi }
  thickDiff: { and: [anyDiff, hvi] }
  thinDiff: { or: anyDiff, not: hvi }
  thickNDiff: { and: [nDiff, hvi] }
  thickPDiff: { and: [pDiff, hvi] }
  thickNTap: { and: [nTap, hvi] }
  thickPTap: { and: [pTap, hvi] }
  thickInWell: { or: [thickPDiff, thickNTap] }
  nActive: { or: [nDiff, nTap] }
  buttedTap: { or: anyTap, touching: anyDiff }
  looseTap: { or: anyTap, apartFrom: licon1 }

  # Gates
  nGate: { and: [nDiff, poly] }
  pGate: { and: [pDiff, poly] }
  gate: { or: [nGate, pGate] }
  varactor: { and: [tap, nTap, poly] }
  anyGate: { or: [gate, varactor] }
  strayGate: { and: [active, poly], not: anyGate }
  fieldPoly: { or: poly, not: active }
  thickGate: { and: [gate, hvi] }
  cellGate: { and: [gate, cellid] }
  customGate: { or: gate, not: cellid }
  lowGate: { and: [gate, lvtn], not: hvi }
  highGate: { and: [pGate, hvtp], not: [hvi, lvtn] }
  otherGate: { or: gate, not: lowGate }
  otherPGate: { or: pGate, not: highGate }
  nfet: { or: nGate, not: [hvi, lvtn] }
  nfetLow: { and: [nGate, lowGate] }
  nfetThick: { and: [nGate, hvi], not: lvtn }
  nfetNative: { and: [nGate, hvi, lvtn], not: lvid }
  nfetNative3: { and: [nGate, hvi, lvtn, lvid] }
  pfet: { or: pGate, not: [hvi, lvtn, hvtp] }
  pfetLow: { and: [pGate, lowGate] }
  pfetThick: { and: [pGate, hvi] }
  varactorLow: { or: varactor, not: [hvi, hvtp] }
  varactorHigh: { and: [varactor, hvtp], not: hvi }
  varactorThick: { and: [varactor, hvi] }
  varactorPoly: { or: poly, touching: varactor }
  varactorWell: { or: nwell, touching: varactor }
  pDiffByVaractor: { and: [pDiff, varactorWell] }

  # Resistors
  precision: { or: [rpm, urpm] }
  polyBody: { and: [poly, polyres] }
  polyLink: { and: [poly, polyshort] }
  polyWire: { or: poly, not: [polyres, polyshort] }
  plainBody: { or: polyBody, not: precision }
  highBody: { and: [polyBody, rpm, psdm, npc], not: urpm }
  xhighBody: { and: [polyBody, urpm, npc], not: rpm }
  precisionBody: { or: [highBody, xhighBody] }
  unfinishedBody: { or: polyBody, not: [plainBody, precisionBody] }
  precisionPoly: { and: [poly, precision] }
  precisionHead: { or: precisionPoly, not: polyres }
  headWithMargin: { or: precisionHead, size: [0.08] }
  modelledPoly: { or: [anyGate, precisionHead] }
  resistorPoly: { or: [precisionPoly, plainBody] }
  ordinaryPoly: { or: poly, not: precision }
  unrelatedPoly: { or: ordinaryPoly, apartFrom: plainBody }
  nDiffBody: { and: [nDiff, diffres] }
  pDiffBody: { and: [pDiff, diffres] }
  li1Body: { and: [li1, li1res] }
  met1Body: { and: [met1, met1res] }
  met2Body: { and: [met2, met2res] }
  met3Body: { and: [met3, met3res] }
  met4Body: { and: [met4, met4res] }
  met5Body: { and: [met5, met5res] }

  # Junctions
  nDiode: { and: [nDiff, diodeid], not: [poly, hvi] }
  pDiode: { and: [pDiff, diodeid], not: [poly, hvi] }
  nDiodeThick: { and: [nDiff, diodeid, hvi], not: poly }
  pDiodeThick: { and: [pDiff, diodeid, hvi], not: poly }
  emitter: { and: [pDiff, pnpid] }

  # Contacts
  slot: { and: [licon1, precisionPoly, psdm] }
  contact: { or: licon1, not: slot }
  polyContact: { and: [contact, poly] }
  activeContact: { and: [licon1, active] }
  diffContact: { and: [licon1, anyDiff] }
  tapContact: { and: [licon1, anyTap] }
  nTapContact: { and: [licon1, nTap] }
  pTapContact: { and: [licon1, pTap] }
  strayContact: { or: licon1, not: [active, poly] }
  gateContact: { and: [activeContact, poly] }
  headWithoutSlot: { or: precisionHead, apartFrom: slot }

  # Wells
  untappedWell: { or: nwell, apartFrom: nTapContact }
  wellUnderHvi: { and: [nwell, hvi] }
  thickWell: { or: nwell, touching: wellUnderHvi }
  thickWellUncovered: { or: thickWell, not: hvi }
  thinWell: { or: nwell, apartFrom: wellUnderHvi }
  outerWell: { or: nwell, apartFrom: dnwell }
  deepInside: { or: dnwell, size: [-1.03] }
  deepRim: { or: dnwell, size: [0.4] }
  deepRimUncovered: { or: deepRim, not: [deepInside, nwell] }
  deepPDiff: { and: [pDiff, dnwell] }
  shallowPDiff: { or: pDiff, not: dnwell }
  lowInWell: { and: [lvtn, nwell] }
  lowOutOfWell: { or: lvtn, not: nwell }
  lowAcrossWell: { or: lowInWell, touching: lowOutOfWell }
  innerWell: { or: dnwell, not: nwell }
  cutSubstrate: { or: subcut, not: dnwell }
  substrateTap: { or: pTap, not: [dnwell, subcut] }
  outerTapContact: { or: pTapContact, not: dnwell }
  innerTapContact: { and: [pTapContact, dnwell] }
  outerReach: { or: outerTapContact, spread: { distance: 14.915, step: 0.84, outside: [nwell, dnwell] } }
  innerReach: { or: innerTapContact, spread: { distance: 14.915, step: 0.84, within: dnwell, outside: nwell } }
  wellReach: { or: nTapContact, spread: { distance: 14.915, step: 1.27, within: nwell } }
  nFarFromTap: { or: nSource, not: [outerReach, innerReach, diodeid] }
  pFarFromTap: { or: pSource, not: [wellReach, diodeid] }

  # Wiring, and capacitors
  li1Wire: { or: li1, not: li1res }
  met1Wire: { or: met1, not: met1res }
  met2Wire: { or: met2, not: met2res }
  met3Wire: { or: met3, not: met3res }
  met4Wire: { or: met4, not: met4res }
  met5Wire: { or: met5, not: met5res }
  plateVia3: { and: [via3, capm] }
  wireVia3: { or: via3, not: capm }
  plateVia4: { and: [via4, cap2m] }
  wireVia4: { or: via4, not: cap2m }
  plate3: { or: met3, touching: capm }
  plate4: { or: met4, touching: cap2m }
  besidePlate3: { or: met3, apartFrom: capm }
  besidePlate4: { or: met4, apartFrom: cap2m }
  plate3Margin: { or: capm, size: [0.14] }
  via3OnPlate4: { and: [plateVia3, cap2m] }

deviceLayers: [diff, tap, poly, licon1]
flatLayers: [dnwell, subcut, capm, cap2m, li1res, met1res, met2res, met3res, met4res, met5res]
# Memory arrays have rules of their own.
exempt: core
waivers:
  - { cells: [sky130_fd_sc_hd__a2111oi_0], rules: [licon.8a] }
  # Their well pins are too small until a wire joins them.
  - { cells: [sky130_fd_sc_hd__tapvgnd_1, sky130_fd_sc_hd__tapvgnd2_1], rules: [met1.area] }

rules:
  # A rule with the name of one that tech.yaml implies takes its place.
  - { name: licon1.size, layer: contact, square: 0.17 }
  - { name: licon1.spacing, layer: licon1, spacing: 0.17 }
  - { name: via3.below, layer: wireVia3, enclosure: 0.06, by: met3 }
  - { name: via4.below, layer: wireVia4, enclosure: 0.19, by: met4 }
  - { name: diff.angle, layer: diff, angle: 90 }
  - { name: tap.angle, layer: tap, angle: 90 }
  - { name: poly.angle, layer: poly, angle: 90 }
  - { name: li1.angle, layer: li1, angle: 90 }

  - { name: nwell.4, layer: untappedWell, forbidden: an n-well has no tap, needsTaps: true }
  - {
      name: nwell.5,
      layer: deepRimUncovered,
      forbidden: "n-well must lie over a deep well's edge, from 0.4 um outside to 1.03 um inside",
    }
  - { name: nwell.7, layer: outerWell, spacing: 4.5, to: dnwell }
  - { name: nwell.8, layer: thickWell, spacing: 2 }
  - { name: nwell.8a, layer: thickWell, spacing: 2, to: thinWell }
  - { name: nwell.9, layer: thickWellUncovered, forbidden: an n-well is only partly under hvi }
  - { name: dnwell.5, layer: deepPDiff, spacing: 0.005, to: shallowPDiff }
  - { name: hvi.5, layer: hvi, spacing: 0.7, to: thinWell, mayTouch: true }
  - { name: LU.2, layer: nFarFromTap, forbidden: n diffusion is more than 15 um from a tap, needsTaps: true }
  - { name: LU.3, layer: pFarFromTap, forbidden: p diffusion is more than 15 um from a tap, needsTaps: true }

  - { name: difftap.2, layer: fieldPoly, extension: 0.42, by: gate, at: customGate }
  - { name: difftap.2a, layer: fieldPoly, extension: 0.36, by: gate, at: cellGate }
  - { name: difftap.3, layer: active, spacing: 0.27 }
  - { name: difftap.4, layer: anyDiff, extension: 0.29, by: anyTap, at: anyTap }
  - { name: difftap.8, layer: pDiff, enclosure: 0.18, by: nwell }
  - { name: difftap.9, layer: nDiff, spacing: 0.34, to: nwell }
  - { name: difftap.10, layer: nTap, enclosure: 0.18, by: nwell }
  - { name: difftap.11, layer: pTap, spacing: 0.13, to: nwell }
  - { name: difftap.14, layer: thickDiff, width: 0.29 }
  - { name: difftap.15a, layer: thickDiff, spacing: 0.3 }
  - { name: difftap.15b, layer: thickNDiff, spacing: 0.37, to: thickPTap, mayTouch: true }
  - { name: difftap.16, layer: thickDiff, extension: 0.7, by: anyTap, at: anyTap }
  - { name: difftap.17, layer: thickInWell, enclosure: 0.33, by: nwell }
  - { name: difftap.18, layer: thickNDiff, spacing: 0.43, to: nwell }
  - { name: difftap.20, layer: thickInWell, spacing: 0.76, to: pTap }
  - { name: difftap.21, layer: thickActive, spacing: 0.27, to: thinActive }
  - { name: difftap.23, layer: thickDiff, spacing: 0.36, to: thinDiff }
  - { name: nsd.5, layer: bareActive, forbidden: diffusion lacks the implant that suits its well }
  - { name: nsd.8, layer: twiceImplanted, forbidden: diffusion has both implants }
  - { name: nsd.10b, layer: anyTap, area: 0.07011 }
  - { name: nsd.7, layer: anyDiff, spacing: 0.125, to: anyTap, mayTouch: true }

  - { name: poly.1b, layer: pfetLow, width: 0.35 }
  - { name: poly.3, layer: plainBody, width: 0.33 }
  - { name: poly.3a, layer: precisionPoly, width: 0.35 }
  - { name: poly.4, layer: fieldPoly, spacing: 0.075, to: source, mayTouch: true }
  - { name: poly.5, layer: fieldPoly, spacing: 0.055, to: openTap, mayTouch: true }
  - { name: poly.6, layer: anyTap, extension: 0.3, by: source, at: source }
  - { name: poly.7, layer: gate, extension: 0.25, by: anyDiff, notAt: fieldPoly }
  - { name: poly.8, layer: gate, extension: 0.13, by: poly, notAt: source }
  - { name: poly.9, layer: resistorPoly, spacing: 0.48, to: active }
  - { name: poly.9a, layer: precisionPoly, spacing: 0.48, to: ordinaryPoly }
  - { name: poly.9b, layer: plainBody, spacing: 0.48, to: unrelatedPoly }
  - { name: poly.11, layer: gate, rectangle: true }
  - { name: poly.12, layer: strayGate, forbidden: poly lies over a tap }
  - { name: poly.13, layer: source, extension: 0.5, by: gate, at: thickGate }
  - { name: licon.1c.head, layer: precisionBody, extension: 2.08, by: precisionHead, at: precisionHead }
  - { name: rpm.4, layer: unfinishedBody, forbidden: a precision resistor lacks psdm or npc }
  - { name: rpm.6, layer: precisionPoly, spacing: 0.525, to: nActive }
  - { name: rpm.8, layer: headWithoutSlot, forbidden: poly under a resistor's implant has no slot contact }
  - { name: hvtp.4, layer: highGate, spacing: 0.36, to: otherPGate }
  - { name: lvtn.3a, layer: lowGate, spacing: 0.36, to: otherGate }
  - { name: lvtn.9, layer: lowGate, spacing: 0.74, to: highGate }
  - { name: lvtn.10, layer: lowAcrossWell, forbidden: lvtn crosses the edge of an n-well }
  - { name: varac.1, layer: varactor, width: 0.18 }
  - { name: varac.2, layer: fieldPoly, extension: 1, by: varactor, at: varactor }
  - { name: varac.4, layer: varactor, extension: 0.25, by: tap, notAt: fieldPoly }
  - { name: varac.5, layer: varactorPoly, enclosure: 0.15, by: nwell }
  - { name: varac.7, layer: pDiffByVaractor, forbidden: p diffusion lies in a varactor's well }

  - { name: licon.1b, layer: slot, width: 0.19 }
  - { name: licon.1c, layer: slot, area: 0.38 }
  - { name: licon.1d, layer: slot, rectangle: true }
  - { name: licon.4, layer: strayContact, forbidden: a contact lies on neither diffusion nor poly }
  - { name: licon.5a, layer: diffContact, enclosure: 0.04, by: anyDiff }
  - { name: licon.5b, layer: tapContact, spacing: 0.06, to: anyDiff }
  - { name: licon.5c, layer: diffContact, ends: 0.06, by: anyDiff }
  - { name: licon.7, layer: tapContact, ends: 0.12, by: active }
  - { name: licon.8, layer: polyContact, enclosure: 0.05, by: poly }
  - { name: licon.8a, layer: polyContact, ends: 0.08, by: poly }
  - { name: licon.9, layer: polyContact, spacing: 0.235, to: pDiff }
  - { name: licon.10, layer: tapContact, spacing: 0.25, to: varactor }
  - { name: licon.11, layer: diffContact, spacing: 0.055, to: customGate }
  - { name: licon.11a, layer: diffContact, spacing: 0.05, to: cellGate }
  - { name: licon.13, layer: activeContact, spacing: 0.09, to: npc }
  - { name: licon.14, layer: polyContact, spacing: 0.19, to: active }
  - { name: licon.16, layer: looseTap, forbidden: a tap has no contact }
  - { name: licon.17, layer: gateContact, forbidden: a contact lies on a gate }
  - { name: li.4, layer: licon1, enclosure: 0, by: li1 }
  - { name: li.5, layer: licon1, ends: 0.08, by: li1 }

  - { name: capm.2b, layer: plate3Margin, spacing: 1.2, to: besidePlate3 }
  - { name: capm.3, layer: capm, enclosure: 0.14, by: met3 }
  - { name: capm.4, layer: plateVia3, enclosure: 0.14, by: capm }
  - { name: capm.5, layer: wireVia3, spacing: 0.14, to: capm }
  - { name: capm.7, layer: capm, rectangle: true }
  - { name: capm.8, layer: via2, spacing: 0.14, to: capm }
  - { name: cap2m.2b, layer: plate4, spacing: 1.2, betweenPolygons: true }
  - { name: cap2m.3, layer: cap2m, enclosure: 0.14, by: met4 }
  - { name: cap2m.4, layer: plateVia4, enclosure: 0.2, by: cap2m }
  - { name: cap2m.5, layer: wireVia4, spacing: 0.2, to: cap2m }
  - { name: cap2m.7, layer: cap2m, rectangle: true }
  - { name: cap2m.8, layer: wireVia3, spacing: 0.14, to: cap2m }
  - { name: cap2m.11, layer: besidePlate4, spacing: 1.34, to: cap2m }

extraction:
  substrate: VSUBS
  # From the top down.
  wells: [nwell, innerWell, dnwell, cutSubstrate]
  diffusions: [nSource, pSource, nWellTap, pTap, substrateTap]
  # From the bottom up.
  wiring:
    [
      polyWire,
      licon1,
      li1Wire,
      mcon,
      met1Wire,
      via,
      met2Wire,
      via2,
      met3Wire,
      capm,
      wireVia3,
      plateVia3,
      met4Wire,
      cap2m,
      wireVia4,
      plateVia4,
      met5Wire,
    ]
  # Each layer of a list joins the next where the two overlap.
  connections:
    - [dnwell, nwell, nWellTap, licon1]
    - [innerWell, pTap, licon1]
    - [cutSubstrate, pTap, substrateTap, substrate]
    - [nSource, licon1, pSource]
    - [polyWire, licon1, li1Wire, mcon, met1Wire, via, met2Wire, via2, met3Wire, wireVia3, met4Wire, wireVia4, met5Wire]
    - [capm, plateVia3, met4Wire]
    - [cap2m, plateVia4, met5Wire]
  abutments:
    - [nSource, pTap]
    - [pSource, nWellTap]
  # The layers of tech.yaml whose labels and antenna limits belong to other conductors.
  standsFor:
    pwell: &bulk [innerWell, cutSubstrate, substrate]
    poly: polyWire
    li1: li1Wire
    met1: met1Wire
    met2: met2Wire
    met3: met3Wire
    via3: wireVia3
    met4: met4Wire
    via4: wireVia4
    met5: met5Wire
  devices:
    - &nfet
      model: sky130_fd_pr__nfet_01v8
      aliases: [sky130_fd_pr__special_nfet_01v8]
      kind: mosfet
      body: nfet
      ends: nSource
      terminals: [nSource, polyWire, nSource, *bulk]
    - { <<: *nfet, model: sky130_fd_pr__nfet_01v8_lvt, aliases: [], body: nfetLow }
    - { <<: *nfet, model: sky130_fd_pr__nfet_g5v0d10v5, aliases: [sky130_fd_pr__esd_nfet_g5v0d10v5], body: nfetThick }
    - { <<: *nfet, model: sky130_fd_pr__nfet_05v0_nvt, aliases: [], body: nfetNative }
    - { <<: *nfet, model: sky130_fd_pr__nfet_03v3_nvt, aliases: [], body: nfetNative3 }
    - &pfet
      model: sky130_fd_pr__pfet_01v8
      kind: mosfet
      body: pfet
      ends: pSource
      terminals: [pSource, polyWire, pSource, nwell]
    - { <<: *pfet, model: sky130_fd_pr__pfet_01v8_lvt, body: pfetLow }
    - { <<: *pfet, model: sky130_fd_pr__pfet_01v8_hvt, aliases: [sky130_fd_pr__special_pfet_01v8_hvt], body: highGate }
    - { <<: *pfet, model: sky130_fd_pr__pfet_g5v0d10v5, aliases: [sky130_fd_pr__esd_pfet_g5v0d10v5], body: pfetThick }
    - &varactor
      model: sky130_fd_pr__cap_var_lvt
      kind: varactor
      body: varactorLow
      ends: nWellTap
      terminals: [polyWire, nwell, *bulk]
    - { <<: *varactor, model: sky130_fd_pr__cap_var_hvt, body: varactorHigh }
    - { <<: *varactor, model: sky130_fd_pr__cap_var, body: varactorThick }
    - &precision
      model: sky130_fd_pr__res_high_po
      aliases: ["sky130_fd_pr__res_high_po_*"]
      kind: resistor
      body: highBody
      ends: polyWire
      terminals: [polyWire, polyWire, [nwell, innerWell, cutSubstrate, substrate]]
      lengthSlack: 0.17
    - { <<: *precision, model: sky130_fd_pr__res_xhigh_po, aliases: ["sky130_fd_pr__res_xhigh_po_*"], body: xhighBody }
    - {
        model: sky130_fd_pr__res_generic_po,
        kind: resistor,
        body: plainBody,
        ends: polyWire,
        terminals: [polyWire, polyWire],
      }
    - {
        model: sky130_fd_pr__res_generic_nd,
        kind: resistor,
        body: nDiffBody,
        ends: nSource,
        terminals: [nSource, nSource, *bulk],
      }
    - {
        model: sky130_fd_pr__res_generic_pd,
        kind: resistor,
        body: pDiffBody,
        ends: pSource,
        terminals: [pSource, pSource, nwell],
      }
    - {
        model: sky130_fd_pr__res_generic_l1,
        kind: resistor,
        body: li1Body,
        ends: li1Wire,
        terminals: [li1Wire, li1Wire],
      }
    - {
        model: sky130_fd_pr__res_generic_m1,
        kind: resistor,
        body: met1Body,
        ends: met1Wire,
        terminals: [met1Wire, met1Wire],
      }
    - {
        model: sky130_fd_pr__res_generic_m2,
        kind: resistor,
        body: met2Body,
        ends: met2Wire,
        terminals: [met2Wire, met2Wire],
      }
    - {
        model: sky130_fd_pr__res_generic_m3,
        kind: resistor,
        body: met3Body,
        ends: met3Wire,
        terminals: [met3Wire, met3Wire],
      }
    - {
        model: sky130_fd_pr__res_generic_m4,
        kind: resistor,
        body: met4Body,
        ends: met4Wire,
        terminals: [met4Wire, met4Wire],
      }
    - {
        model: sky130_fd_pr__res_generic_m5,
        kind: resistor,
        body: met5Body,
        ends: met5Wire,
        terminals: [met5Wire, met5Wire],
      }
    - { model: short, kind: short, body: polyLink, ends: polyWire, terminals: [polyWire, polyWire] }
    - { model: sky130_fd_pr__cap_mim_m3_1, kind: capacitor, body: capm, terminals: [capm, met3Wire] }
    - { model: sky130_fd_pr__cap_mim_m3_2, kind: capacitor, body: cap2m, terminals: [cap2m, met4Wire] }
    - &pnp
      model: sky130_fd_pr__pnp_05v5_W0p68L0p68
      kind: pnp
      body: emitter
      area: [0.45, 0.47]
      terminals: [*bulk, nwell, pSource]
    - { <<: *pnp, model: sky130_fd_pr__pnp_05v5_W3p40L3p40, area: [11.55, 11.57] }
    - { model: sky130_fd_pr__diode_pw2nd_05v5, kind: diode, body: nDiode, terminals: [*bulk, nSource] }
    - { model: sky130_fd_pr__diode_pw2nd_11v0, kind: diode, body: nDiodeThick, terminals: [*bulk, nSource] }
    - { model: sky130_fd_pr__diode_pd2nw_05v5, kind: diode, body: pDiode, terminals: [pSource, nwell] }
    - { model: sky130_fd_pr__diode_pd2nw_11v0, kind: diode, body: pDiodeThick, terminals: [pSource, nwell] }
  libraryCells: ["sky130_*_sc_*", "lc_*"]
  optionalCells:
    - "sky130_*_sc_*__decap_*"
    - "sky130_*_sc_*__fill_*"
    - "sky130_*_sc_*__tap*"
    - "sky130_*_sc_*diode_*"
    - "lc_decap_*"
    - "lc_fill_*"
    - "lc_tap_*"
    - "lc_diode_*"
  trustedCells: []

# Ohms and attofarads. `over` gives, for what lies below: the capacitance of a square micrometre, then that of a
# micrometre of this layer's edge to it, and of its edge to this layer.
parasitics:
  cuts:
    { licon1: 185, mcon: 9.3, via: 4.5, via2: 3.41, wireVia3: 3.41, plateVia3: 4.5, wireVia4: 0.38, plateVia4: 3.41 }
  wires:
    - layer: polyWire
      except: modelledPoly
      sheet: 48.2
      sidewall: [16, 0]
      over: { substrate: [106.13, 55.27] }
    - layer: li1Wire
      sheet: 12.8
      sidewall: [25.5, 0.14]
      over: { substrate: [36.99, 40.7], diffusions: [55.3, 44.27], polyWire: [94.16, 51.85, 25.14] }
    - layer: met1Wire
      sheet: 0.125
      sidewall: [44, 0.25]
      over:
        substrate: [25.78, 40.57]
        diffusions: [33.6, 43.1]
        polyWire: [44.81, 46.72, 16.69]
        li1Wire: [114.2, 59.5, 34.7]
    - layer: met2Wire
      sheet: 0.125
      sidewall: [50, 0.3]
      over:
        substrate: [17.5, 37.76]
        diffusions: [20.8, 39.54]
        polyWire: [24.5, 41.22, 11.17]
        li1Wire: [37.56, 46.28, 21.74]
        met1Wire: [133.86, 67.05, 48.19]
    - layer: met3Wire
      sheet: 0.047
      sidewall: [74, 0.4]
      over:
        substrate: [12.37, 40.99]
        diffusions: [14.2, 42.25]
        polyWire: [16.06, 43.53, 9.18]
        li1Wire: [20.79, 46.71, 15.08]
        met1Wire: [34.54, 54.81, 26.68]
        met2Wire: [86.19, 69.85, 44.43]
    - layer: met4Wire
      sheet: 0.047
      sidewall: [94, 0.57]
      over:
        substrate: [8.42, 36.68]
        diffusions: [9.41, 37.57]
        polyWire: [10.01, 38.11, 6.35]
        li1Wire: [11.67, 39.71, 10.14]
        met1Wire: [15.03, 42.56, 16.42]
        met2Wire: [20.33, 46.38, 22.33]
        met3Wire: [84.03, 70.52, 42.64]
    - layer: met5Wire
      sheet: 0.029
      sidewall: [155, 0.5]
      over:
        substrate: [6.32, 38.85]
        diffusions: [6.88, 39.52]
        polyWire: [7.21, 39.91, 6.49]
        li1Wire: [8.03, 41.15, 7.64]
        met1Wire: [9.48, 43.19, 12.02]
        met2Wire: [11.34, 45.59, 15.69]
        met3Wire: [19.63, 54.15, 27.84]
        met4Wire: [68.33, 82.82, 46.98]

# For .mag files. Magic paints devices and contacts, and makes implants and cuts from them when it writes masks.
# A cell's well may be drawn by its parent, so only implants tell diffusions apart here.
magic:
  technology: sky130A
  lambda: 0.01
  labels:
    {
      nwell: nwell,
      pwell: pwell,
      poly: poly,
      li1: locali,
      met1: metal1,
      met2: metal2,
      met3: metal3,
      met4: metal4,
      met5: metal5,
    }
  paint:
    dnwell: dnwell
    isosubstrate: subcut
    nwell: { or: nwell, not: pnpid }
    nbase: { and: [nwell, pnpid] }
    pwell: { or: pwell.pin, not: nwell }
    ndiff: { and: [diff, nsdm], not: [poly, hvi, diodeid, diffres] }
    pdiff: { and: [diff, psdm], not: [poly, hvi, diodeid, diffres] }
    mvndiff: { and: [diff, nsdm, hvi], not: [poly, diodeid, diffres] }
    mvpdiff: { and: [diff, psdm, hvi], not: [poly, diodeid, diffres] }
    nsubdiff: { and: [tap, nsdm], not: [poly, hvi] }
    psubdiff: { and: [tap, psdm], not: [poly, hvi] }
    mvnsubdiff: { and: [tap, nsdm, hvi], not: poly }
    mvpsubdiff: { and: [tap, psdm, hvi], not: poly }
    ndiode: { and: [diff, nsdm, diodeid], not: [poly, hvi] }
    pdiode: { and: [diff, psdm, diodeid], not: [poly, hvi] }
    mvndiode: { and: [diff, nsdm, diodeid, hvi], not: poly }
    mvpdiode: { and: [diff, psdm, diodeid, hvi], not: poly }
    ndiffres: { and: [diff, nsdm, diffres] }
    pdiffres: { and: [diff, psdm, diffres] }
    poly: { or: polyWire, not: [active, precision] }
    nmos: { and: [diff, poly, nsdm], not: [hvi, lvtn, cellid] }
    scnmos: { and: [diff, poly, nsdm, cellid], not: [hvi, lvtn] }
    nmoslvt: { and: [diff, poly, nsdm, lvtn], not: hvi }
    mvnmos: { and: [diff, poly, nsdm, hvi], not: lvtn }
    mvnnmos: { and: [diff, poly, nsdm, hvi, lvtn], not: lvid }
    nnmos: { and: [diff, poly, nsdm, hvi, lvtn, lvid] }
    pmos: { and: [diff, poly, psdm], not: [hvi, lvtn, hvtp, cellid] }
    scpmos: { and: [diff, poly, psdm, cellid], not: [hvi, lvtn, hvtp] }
    pmoshvt: { and: [diff, poly, psdm, hvtp], not: [hvi, lvtn, cellid] }
    scpmoshvt: { and: [diff, poly, psdm, hvtp, cellid], not: [hvi, lvtn] }
    pmoslvt: { and: [diff, poly, psdm, lvtn], not: hvi }
    mvpmos: { and: [diff, poly, psdm, hvi] }
    varactor: { and: [tap, poly, nsdm], not: [hvi, hvtp] }
    varactorhvt: { and: [tap, poly, nsdm, hvtp], not: hvi }
    npolyres: plainBody
    ppolyres: { or: highBody, not: headWithMargin }
    xpolyres: { or: xhighBody, not: headWithMargin }
    rmp: polyLink
    locali: li1Wire
    ndiffc: { and: [licon1, magic.ndiff] }
    pdiffc: { and: [licon1, magic.pdiff] }
    mvndiffc: { and: [licon1, magic.mvndiff] }
    mvpdiffc: { and: [licon1, magic.mvpdiff] }
    nsubdiffcont: { and: [licon1, magic.nsubdiff] }
    psubdiffcont: { and: [licon1, magic.psubdiff] }
    mvnsubdiffcont: { and: [licon1, magic.mvnsubdiff] }
    mvpsubdiffcont: { and: [licon1, magic.mvpsubdiff] }
    ndiodec: { and: [licon1, magic.ndiode] }
    pdiodec: { and: [licon1, magic.pdiode] }
    mvndiodec: { and: [licon1, magic.mvndiode] }
    mvpdiodec: { and: [licon1, magic.mvpdiode] }
    polycont: { and: [licon1, magic.poly] }
    xpolycontact: { and: [headWithMargin, poly] }
    metal1: met1Wire
    viali: mcon
    metal2: met2Wire
    via1: { or: via, size: [0.055] }
    metal3: met3Wire
    via2: { or: via2, size: [0.04] }
    metal4: met4Wire
    via3: { or: wireVia3, size: [0.06] }
    mimcap: capm
    mimcapcontact: { or: plateVia3, size: [0.06] }
    metal5: met5Wire
    via4: { or: wireVia4, size: [0.19] }
    mimcap2: cap2m
    mimcap2contact: { or: plateVia4, size: [0.19] }
    rlocali: li1Body
    rmetal1: met1Body
    rmetal2: met2Body
    rmetal3: met3Body
    rmetal4: met4Body
    rmetal5: met5Body
