from salmondb.cli import main

main()
