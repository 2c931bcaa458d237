# A policy variant: carbon costs more from 2035, and the coal plant is closed.
extends: case.yaml
resources: {co2: {price: {2035: 120}}}
plants: {coal: null}
