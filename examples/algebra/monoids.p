% Monoids, in the words of the TPTP.
fof(associativity, axiom, ![X,Y,Z]: times(times(X,Y),Z) = times(X,times(Y,Z))).
fof(unit, axiom, ![X]: (times(one,X) = X & times(X,one) = X)).
