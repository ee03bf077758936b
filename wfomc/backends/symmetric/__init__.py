"""The symmetric counter: DPLL whose cache knows that domain elements are interchangeable."""
