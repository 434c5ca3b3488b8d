"""The far end of bare_pipes: one JSON line out for each line in."""
import json
import sys

encode = json.JSONEncoder(separators=(",", ":")).encode
decode = json.JSONDecoder().decode
for line in sys.stdin.buffer:
    answer = {"type": "send", "to": "A", "label": "pong", "values": decode(line.decode())["values"]}
    sys.stdout.buffer.write(encode(answer).encode() + b"\n")
    sys.stdout.buffer.flush()
