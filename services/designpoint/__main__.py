from designpoint.client.cli import main

main()
