"""The program that the binary starts. It passes each line on to the user's own Python process, and back."""

import os
import sys
from multiprocessing.connection import Client


def main() -> None:
    with Client(os.environ["FGOR_RELAY"], authkey=bytes.fromhex(os.environ["FGOR_RELAY_KEY"])) as connection:
        # In a family, the argument is the number of the instance.
        connection.send_bytes("".join(sys.argv[1:]).encode())
        while True:
            try:
                printed, message = connection.recv_bytes(), connection.recv_bytes()
            except EOFError:
                sys.exit(1)
            sys.stderr.buffer.write(printed)
            sys.stderr.flush()
            sys.stdout.buffer.write(message + b"\n")
            sys.stdout.flush()
            request = sys.stdin.buffer.readline()
            if not request:
                return
            connection.send_bytes(request)


if __name__ == "__main__":
    main()
