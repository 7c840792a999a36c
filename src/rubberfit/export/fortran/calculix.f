C     From the Green strain emec: the second Piola-Kirchhoff stress
C     stre, and its derivative stiff (the upper triangle, by columns).
      subroutine native(amat, iel, iint, kode, elconloc, emec, emec0,
     &  beta, xokl, voj, xkl, vj, ithermal, t1l, dtime, time, ttime,
     &  icmd, ielas, mi, nstate_, xstateini, xstate, stre, stiff,
     &  iorien, pgauss, orab, pnewdt, ipkon) bind(c, name='NATIVE')
      use, intrinsic :: iso_c_binding, only: c_char, c_double, c_int
      implicit none
      character(kind=c_char) amat(80)
      integer(c_int) iel, iint, kode, ithermal(*), icmd, ielas, mi(*)
      integer(c_int) nstate_, iorien, ipkon(*)
      real(c_double) elconloc(*), emec(6), emec0(6), beta(6)
      real(c_double) xokl(3,3), voj, xkl(3,3), vj, t1l, dtime, time
      real(c_double) ttime, xstateini(*), xstate(*), stre(6)
      real(c_double) stiff(21), pgauss(3), orab(*), pnewdt
      double precision c(3,3), squares(3), axes(3,3), energy
      double precision tau(3), normal(3,3), shear(3,3), moduli(6,6)
      logical inside
      integer i, j
      if (-100 - kode /= $count) then
        write (*,*) '*ERROR in rubberfit: expected $count constants'
        stop 201
      end if
      c = 2*reshape(emec((/1, 4, 5, 4, 2, 6, 5, 6, 3/)), (/3, 3/))
      do i = 1, 3
        c(i,i) = c(i,i) + 1
      end do
      call eigen(c, squares, axes)
      call principal(elconloc, squares, energy, tau, normal, shear,
     &  inside)
      if (.not. inside .or. vj < 0) then
C       Ask for a smaller increment, and give the finite state of rest.
        pnewdt = 0.25d0
        squares = 1
        call principal(elconloc, squares, energy, tau, normal, shear,
     &    inside)
      end if
C     Go from the Jaumann rate to the Lie derivative, and pull back.
      do i = 1, 3
        normal(i,i) = normal(i,i) - 2*tau(i)
        shear(:,i) = shear(:,i) - (tau + tau(i))/2
        axes(:,i) = axes(:,i)/sqrt(squares(i))
      end do
      call assemble(axes, tau, normal, shear, stre, moduli)
      if (icmd /= 3) stiff = (/((moduli(i,j), i = 1, j), j = 1, 6)/)
      contains
C
$principal
      end subroutine
