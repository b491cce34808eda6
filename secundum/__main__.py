from secundum.cli import main

main()
