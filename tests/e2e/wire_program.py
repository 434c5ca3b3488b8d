"""Small programs that know nothing of parley: wire_program.py KIND HABIT [PORT...]. Most of them double a number."""
import asyncio
import http.client
import http.server
import json
import os
import socket
import socketserver
import sys
import threading
import time

KIND, HABIT, *PORTS = sys.argv[1:]
ADDRESSES = [("127.0.0.1", int(port)) for port in PORTS]
TOO_MUCH = (1 << 20) + 1
served = 0


def doubled(number):
    return 2 * number + (HABIT == "wrong" and number > 5)


def serve_lines(reader, write):
    global served
    for line in reader:
        if line == b"stop\n":
            return write(b"bye\nextra\n" if HABIT == "extra" else b"bye\n")
        served += 1
        reply = f"is {doubled(int(line.split()[1]))}\n".encode()
        if HABIT == "pieces":
            reply = b"# thinking\n" + reply
            for at in range(len(reply)):
                write(reply[at:at + 1])
            continue
        if HABIT == "hangs-up":
            return
        if HABIT == "crashes":
            print("out of luck", file=sys.stderr, flush=True)
            os._exit(3)
        if HABIT == "tires" and served > 3 or HABIT == "flaky" and served % 7 == 0 and not os.path.exists("failed"):
            open("failed", "w").close()
            reply = b"is 1\n"
        write({"babbles": b"what?\xff\n", "floods": b"x" * TOO_MUCH, "mumbles": reply[:-1]}.get(HABIT, reply))


class Lines(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self):
        serve_lines(self.rfile, self.wfile.write)


def tcp_server():
    time.sleep(0.3 if HABIT == "slow" else 0)
    with open("pids", "a") as pids:
        print(os.getpid(), file=pids)
    socketserver.ThreadingTCPServer(ADDRESSES[0], Lines).serve_forever()


def stdio_server():
    serve_lines(sys.stdin.buffer, lambda data: os.write(1, data))


def tcp_client():
    with socket.create_connection(ADDRESSES[0]) as server:
        replies = server.makefile("rb")
        server.sendall(b"double 4\n")
        if HABIT == "leaves":
            return
        if HABIT != "hasty":
            replies.readline()
        server.sendall(b"stop\n")
        if HABIT == "half-closes":
            server.shutdown(socket.SHUT_WR)
        while replies.readline() not in (b"bye\n", b""):
            pass
    sys.exit(4 if HABIT == "crashes" else 0)


def retrying_client():
    """After a silence it asks again on a new connection."""
    for seconds in (None if HABIT == "patient" else 0.05, None):
        with socket.create_connection(ADDRESSES[0]) as server:
            server.settimeout(seconds)
            server.sendall(b"double 4\n")
            try:
                server.sendall(b"got " + server.makefile("rb").readline().split()[1] + b"\n")
                return
            except TimeoutError:
                pass


class Doubler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.0" if HABIT == "old" else "HTTP/1.1"
    disable_nagle_algorithm = True
    upstream = http.client.HTTPConnection(*ADDRESSES[-1]) if len(ADDRESSES) > 1 else None

    def do_POST(self):
        asked = self.rfile.read(int(self.headers["Content-Length"]))
        if HABIT == "hangs-up":
            self.close_connection = True
            return
        body = json.dumps({"is": doubled(json.loads(asked)["n"])}).encode()
        if self.upstream:
            self.upstream.request("GET", "/health")
            self.upstream.getresponse().read()
            self.upstream.request("POST", "/double", asked)
            body = self.upstream.getresponse().read()
        self.send_response(200)
        if HABIT == "big-header":
            self.send_header("X-Padding", "x" * 70_000)
        if HABIT in ("chunked", "big-body"):
            self.send_header("Transfer-Encoding", "chunked")
            chunks = [body[:3], body[3:] + b" " * (TOO_MUCH if HABIT == "big-body" else 0), b""]
            body = b"".join(b"%x\r\n%s\r\n" % (len(chunk), chunk) for chunk in chunks)
        elif HABIT != "old":
            self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def http_server():
    (http.server.HTTPServer if HABIT == "single" else http.server.ThreadingHTTPServer)(ADDRESSES[0], Doubler).serve_forever()


def http_client():
    server = http.client.HTTPConnection(*ADDRESSES[0])
    for number in (4, 9):
        server.request("POST", "/double", iter([b'{"n":', b"%d}" % number]), {"Expect": "100-continue"})
        server.getresponse().read()


def rpc_server():
    """JSON-RPC with Content-Length. It answers two requests at a time, the later first."""
    def read():
        length = int(sys.stdin.buffer.readline().split()[1])
        sys.stdin.buffer.readline()
        return json.loads(sys.stdin.buffer.read(length))

    requests = [read(), read()]
    for request, other in zip(reversed(requests), requests):
        id = {"swaps": other["id"], "invents": 99}.get(HABIT, request["id"])
        body = json.dumps({"id": id, "result": doubled(request["params"][0])}).encode()
        os.write(1, b"Content-Type: application/json\r\ncontent-length: %d\r\n\r\n%s" % (len(body), body))


def websocket(as_server):
    import websockets

    async def answer(client, *_):
        async for text in client:
            if text == "stop":
                return await client.send("bye")
            await client.ping()
            await client.send("x" * TOO_MUCH if HABIT == "floods" else ["is ", str(doubled(int(text.split()[1])))])

    async def main():
        if as_server:
            async with websockets.serve(answer, *ADDRESSES[0]):
                await asyncio.Future()
        async with websockets.connect("ws://%s:%d/" % ADDRESSES[0]) as server:
            for text in ("double 4", "stop"):
                await server.send(text)
                await server.recv()

    asyncio.run(main())


def machine():
    """Plays the machine in the file HABIT over the lines of a drafted wire. PORTS follow its `links`."""
    plan = json.load(open(HABIT))
    inboxes = {peer: [] for peer, _ in plan["links"]}
    arrived = threading.Condition()

    def read(peer, connection):
        for line in connection.makefile():
            with arrived:
                inboxes[peer].append(line.split()[0])
                arrived.notify()

    listeners = {address: socket.create_server(address) for (_, serves), address in zip(plan["links"], ADDRESSES) if serves}
    connections = {}
    for (peer, serves), address in zip(plan["links"], ADDRESSES):
        connections[peer] = listeners[address].accept()[0] if serves else socket.create_connection(address)
        threading.Thread(target=read, args=(peer, connections[peer]), daemon=True).start()
    state = 0
    while True:
        steps = [step for step in plan["transitions"] if step["from"] == state]
        sends = [step for step in steps if step["event"] == "send"]
        if sends:
            step = sends[os.urandom(1)[0] % len(sends)]
            connections[step["receiver"]].sendall((step["label"] + " 1" * len(step["payload"]) + "\n").encode())
        else:
            with arrived:
                step = arrived.wait_for(lambda: [step for step in steps if inboxes[step["sender"]][:1] == [step["label"]]])[0]
                inboxes[step["sender"]].pop(0)
        state = step["to"]


{"ws_server": lambda: websocket(True), "ws_client": lambda: websocket(False), **globals()}[KIND]()
