"""A Dask scheduler, or with its address a worker, that talks to 127.0.0.1 alone.

It prints its address once it is up.
"""

import asyncio
import logging
import sys

HOST = "127.0.0.1"


def stay_on_loopback(event, arguments):
    """An audit hook, which runs before the call that it refuses."""
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        address = arguments[1]
        host = address[0] if isinstance(address, tuple) else HOST
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    else:
        return
    if host != HOST:
        raise RuntimeError(f"{event} for {host!r}")


async def serve(scheduler):
    import distributed

    # Dask finds its own address by aiming a UDP socket at port 80 of some host.
    distributed.utils._get_ip = lambda *_, **__: HOST
    logging.getLogger("distributed").setLevel(logging.ERROR)
    options = {"host": HOST, "port": 0, "dashboard": False, "dashboard_address": f"{HOST}:0"}
    if scheduler is None:
        node = distributed.Scheduler(**options)
    else:
        node = distributed.Worker(scheduler, nthreads=1, local_directory=".", **options)
    async with node:
        print(node.address, flush=True)
        await asyncio.to_thread(sys.stdin.read)  # ends if the tests die


if __name__ == "__main__":
    sys.addaudithook(stay_on_loopback)
    asyncio.run(serve(sys.argv[1] if sys.argv[1:] else None))
