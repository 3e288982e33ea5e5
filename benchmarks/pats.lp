% Are k tiles enough? The model of pats_encodings, as an answer-set program.
% Input: colour(Cell, Colour) with cells numbered from the centre, and next(Axis, Cell, Cell).

tile(1..k).
1 { holds(C, T) : tile(T) } 1 :- colour(C, _).

painted(T, L) :- holds(C, T), colour(C, L).
:- tile(T), 2 { painted(T, L) }.

% The equalities between glues are chosen, not derived, which keeps the program tight.
axis(east; north).
{ fits(A, T, U) } :- axis(A), tile(T), tile(U).
{ same(A, U, Z) } :- axis(A), tile(U), tile(Z), U < Z.
:- next(A, C, D), holds(C, T), holds(D, U), not fits(A, T, U).
:- fits(A, T, U), fits(A, T, Z), U < Z, not same(A, U, Z).
:- fits(A, T, U), same(A, U, Z), not fits(A, T, Z).
:- fits(A, T, Z), same(A, U, Z), not fits(A, T, U).
:- same(east, U, Z), same(north, U, Z).

% Tiles are numbered by first use.
seen(C, T) :- holds(C, T).
seen(C, T) :- seen(C - 1, T), colour(C, _).
:- holds(C, T), T > 1, not seen(C - 1, T - 1).
