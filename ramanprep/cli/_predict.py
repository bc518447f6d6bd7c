"""``ramanprep predict``."""

import argparse

from ramanprep.cli import _arguments, _reading
from ramanprep.cli._console import Console
from ramanprep.cli._flags import naming_flags
from ramanprep.cli._targets import check_targets, list_inputs
from ramanprep.io.export import TABLE_ENDINGS
from ramanprep.prediction import load_model
from ramanprep.workflows import predict

SUMMARY = "apply a saved model to new spectra"
USAGE = "MODEL INPUT [INPUT ...] [options]"
DESCRIPTION = """Apply a model that 'ramanprep study --save' stored to new raw spectra.
They are despiked and put on the model's axis. Each gets a prediction with its probabilities or
its 90% interval, and is flagged if it is unlike the training spectra.
With a subfolder for each sample, or with --group-column, each sample gets one call too.

examples:
  ramanprep study tissue --save tissue.model
  ramanprep predict tissue.model next-week -o calls.csv --report calls.html"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=_arguments.path, metavar="MODEL", help="the saved model")
    add("-o", "--output", type=_arguments.path, metavar="OUT.csv", help="write the predictions")
    _arguments.add_report(parser)
    _reading.add_arguments(parser)
    parser.set_defaults(recipe=None, resample=True)


def run(arguments: argparse.Namespace, console: Console) -> None:
    paths = _reading.expand(arguments.inputs)
    check_targets(arguments, TABLE_ENDINGS, [arguments.model, *list_inputs(paths, arguments)])
    model = load_model(arguments.model)
    raw = _reading.load(paths, arguments)
    check_targets(arguments, TABLE_ENDINGS, raw.sources)
    console.say_read(raw)

    with naming_flags():
        result = predict(model, raw)
    console.say(f"\n{result}\n")
    if arguments.output is not None:
        result.write(arguments.output)
        console.say(f"Wrote {arguments.output}")
    console.write_report(result, arguments.report)
