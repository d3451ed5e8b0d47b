"""A policy in Python: a node that the backbone can no longer reach turns to its best neighbour that is free.

    fso simulate examples/paper.yaml --synthetic --policy "exec:python3 examples/policies/nearest-relay.py"

nearest-relay.js is its twin, and scores the same.
"""
import json
import math
import sys

# A relayed node goes back once its direct path has this much to spare, so that it does not flap.
RETURN_MARGIN_DB = 2


def decide(testbed, rates, view):
    backbone, parents, slowest = testbed["backbone"]["id"], view["parents"], rates[0]

    def loss_db(a, b):
        return view["lossDb"][a].get(b, math.inf)

    def in_reach(node):
        margin_db = 0 if parents[node] in (backbone, None) else RETURN_MARGIN_DB
        return loss_db(backbone, node) + margin_db < slowest["maxLossDb"]

    near = [node for node in testbed["nodes"] if in_reach(node["id"])]
    free = [node["id"] for node in near if node["transceivers"] > 1]
    wishes = {node["id"]: backbone for node in near}
    far = [node for node in parents if node not in wishes]
    # Those that have a relay choose first, and keep it if they can. A guest gets the lowest rate.
    for node in sorted(far, key=lambda node: parents[node] not in free):
        usable = [relay for relay in free if loss_db(relay, node) < slowest["maxLossDb"]]
        relay = min(usable, key=lambda relay: (relay != parents[node], loss_db(relay, node)), default=None)
        wishes[node] = relay and {"parent": relay, "rateGbps": slowest["gbps"]}
        free = [other for other in free if other != relay]
    return wishes


start = json.loads(sys.stdin.readline())
print(json.dumps({"name": "nearest-relay"}), flush=True)
for line in sys.stdin:
    print(json.dumps({"nodes": decide(start["testbed"], start["rates"], json.loads(line))}), flush=True)
