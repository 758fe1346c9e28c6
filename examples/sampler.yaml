# lcomp build sampler.spice --constraints sampler.yaml
pcells:
  finger_cap: finger-capacitor.mjs
