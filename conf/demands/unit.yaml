name: unit
