"""Print the JSON Schema of definition files, with which an editor can check and complete them."""

import argparse
import json

from calculations.definitions.json_schema import json_schema


def main(argv: list[str]) -> int:
    argparse.ArgumentParser(prog="indexsite schema", description=__doc__).parse_args(argv)
    print(json.dumps(json_schema(), indent=2))
    return 0
