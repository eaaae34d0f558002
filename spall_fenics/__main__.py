from spall_fenics.cli.app import main

main()
