"""Four plants meet a demand. Each call is noted in `calls`, and each copy in `copies`.

The arguments are the demand and the seconds that an agent takes. A file `dies` holds the call at which a copy dies.
"""

import json
import os
import pathlib
import sys
import time

demand, seconds = float(sys.argv[1]), float(sys.argv[2])
plants = [(7.92, 0.001562, 150, 600), (7.85, 0.00194, 100, 400), (7.97, 0.00482, 50, 200), (8.1, 0.003, 0, 300)]
dies = pathlib.Path("dies")
with open("copies", "a") as copies:
    print(os.getpid(), file=copies)
print(json.dumps({"format": 2, "split": "split" in sys.argv, "agents": list("abcd"), "equal": [demand]}), flush=True)
for count, line in enumerate(sys.stdin):
    request = json.loads(line)
    with open("calls", "a") as calls:
        print(request["prices"], file=calls)
    if dies.exists() and count == int(dies.read_text()) and 3 in request.get("agents", [3]):
        sys.exit("out of memory")
    answers = []
    for agent in request.get("agents", range(4)):
        time.sleep(seconds)
        slope, curvature, least, most = plants[agent]
        output = min(max(-(slope + request["prices"][0]) / (2 * curvature), least), most)
        answers.append({"cost": slope * output + curvature * output * output, "usage": [output]})
    print(json.dumps({"id": request["id"], "answers": answers}), flush=True)
if "saves" in sys.argv:
    time.sleep(1.3)
    pathlib.Path("saved").write_text("yes")
