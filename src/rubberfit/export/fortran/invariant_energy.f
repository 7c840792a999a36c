C     The terms in the isochoric invariants: their energy w, and its
C     derivatives by I1 and I2 (ddw above the diagonal only). ok is
C     false past locking.
      subroutine invariant_energy(p, first, second, w, dw, ddw, ok)
      double precision, intent(in) :: p(*), first, second
      double precision, intent(out) :: w, dw(2), ddw(2,2)
      logical, intent(out) :: ok
      double precision I1, I2, x($invariant_temporaries)
C     Roots of I - 3 have no second derivative at rest itself.
      I1 = max(first, 3 + 1d-13)
      I2 = max(second, 3 + 1d-13)
      w = 0
      dw = 0
      ddw = 0
      ok = .false.
$invariant
      ok = abs(w) + sum(abs(dw)) + sum(abs(ddw)) < huge(w)
      end subroutine
