elements: [20, 120]           # over both polarisations, so each is even
lit_from_deg: 60
