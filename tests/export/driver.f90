! Calls the generated routines at deformation gradients from standard input, one line of results
! for each. Usage: driver umat|plane|native|uhyper|incompressible
! Input: the number of constants, the constants, then F by rows (I1, I2 and J for UHYPER).
program driver
  implicit none
  interface
    subroutine native(amat, iel, iint, kode, elconloc, emec, emec0, beta, xokl, voj, xkl, vj, &
        ithermal, t1l, dtime, time, ttime, icmd, ielas, mi, nstate, xstateini, xstate, stre, &
        stiff, iorien, pgauss, orab, pnewdt, ipkon) bind(c, name='NATIVE')
      character :: amat(*)
      integer :: iel, iint, kode, ithermal(*), icmd, ielas, mi(*), nstate, iorien, ipkon(*)
      double precision :: elconloc(*), emec(6), emec0(6), beta(6), xokl(3, 3), voj, xkl(3, 3), &
        vj, t1l, dtime, time, ttime, xstateini(*), xstate(*), stre(6), stiff(21), pgauss(3), &
        orab(*), pnewdt
    end subroutine
  end interface
  character(len=80) :: routine
  double precision, allocatable :: p(:)
  double precision :: f(3, 3), c(3, 3), stress(6), moduli(36), energy, cut, u(2), ui1(3), ui2(6)
  double precision :: ui3(6), invariants(3), x = 0, v(9) = 0, m(3, 3) = 0
  integer :: n, k, status, flags(4) = 0

  call get_command_argument(1, routine)
  read (*, *) n
  allocate (p(n))
  read (*, *) p
  do
    cut = 1
    if (routine == 'uhyper' .or. routine == 'incompressible') then
      read (*, *, iostat=status) invariants
      if (status /= 0) exit
#ifdef UHYPER
      call uhyper(invariants(1), invariants(2), invariants(3), u, ui1, ui2, ui3, x, 1, routine, &
        merge(0, 1, routine == 'uhyper'), 0, v, 0, v, v, n, p)
      write (*, '(*(es26.17e3))') u, ui1, ui2, ui3
#endif
      cycle
    end if
    read (*, *, iostat=status) (f(k, :), k=1, 3)
    if (status /= 0) exit
    if (routine == 'native') then
      c = matmul(transpose(f), f)
      call native([' '], 1, 1, -100 - n, p, &
        [c(1, 1) - 1, c(2, 2) - 1, c(3, 3) - 1, c(1, 2), c(1, 3), c(2, 3)]/2, v, v, m, x, f, &
        determinant(), flags, x, x, x, x, 0, 0, flags, 0, v, v, stress, moduli, 0, v, v, cut, flags)
      write (*, '(*(es26.17e3))') cut, stress, moduli(1:21)
    else
      k = merge(6, 4, routine == 'umat')
      call umat(stress, v, moduli, energy, x, x, x, v, v, x, v, v, v, x, x, x, v, v, routine, &
        3, k - 3, k, 0, p, n, v, m, cut, x, m, f, 1, 1, 1, 1, flags, 1)
      write (*, '(*(es26.17e3))') cut, energy, stress(1:k), moduli(1:k*k)
    end if
  end do

contains

  double precision function determinant()
    determinant = dot_product(f(:, 1), &
      f([2, 3, 1], 2)*f([3, 1, 2], 3) - f([3, 1, 2], 2)*f([2, 3, 1], 3))
  end function
end program
