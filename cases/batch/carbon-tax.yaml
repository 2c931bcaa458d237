# The base case with a carbon tax.
extends: base.yaml
resources: {co2: {price: 60}}
