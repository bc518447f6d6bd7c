"""Model files. Every later release must open them.

A model file is an uncompressed zip archive. Its ``model.json`` holds the format's name and version,
a summary for people, and the model as `encoding` writes it; ``0.npy``, ``1.npy`` and so on hold the
arrays. The archive's checksums show any damage.
"""

import io
import json
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.exceptions import InconsistentVersionWarning

from ramanprep._core.files import PathLike, atomic_write
from ramanprep._core.types import Array
from ramanprep.io import Spectra
from ramanprep.prediction.encoding import Decoder, Encoder
from ramanprep.prediction.model import TrainedModel
from ramanprep.prediction.training import current_versions, train_model
from ramanprep.study.result import StudyResult

FORMAT, VERSION = "ramanprep model", 1
CONTENTS = "model.json"
PROBE_TOLERANCE = 1e-3  # far above rounding, and far below what would change a call


def save_model(
    model: Any,
    path: PathLike,
    spectra: Spectra | None = None,
    *,
    study: StudyResult | None = None,
    target: str | Sequence[str] | None = None,
) -> TrainedModel:
    """Store a classifier or a calibration, for `load_model` and ``ramanprep predict``.

    Parameters
    ----------
    model : estimator or TrainedModel
        A Pipeline or model, made of ramanprep's and scikit-learn's classes. If it is not fitted,
        a copy is fitted on `spectra`. Of a search, the best estimator is stored.
    path : path
        The file to write, which may have any name.
    spectra : Spectra, optional
        The training spectra, as raw as the first step takes them. The check for outliers learns
        from them. If they have labels and no `study` is given, one is run, with whole groups left
        out. Without them, only empty and saturated spectra can be flagged.
    study : StudyResult, optional
        What `run_study` gave for this model: the source of its score and prediction intervals.
    target : str or list of str, optional
        The name of what is predicted. By default, the column that the labels were read from.

    Returns
    -------
    TrainedModel
        What `load_model` will give.

    Notes
    -----
    Despikers keep training spectra to compare with, so share the file only where you may share
    the data.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from ramanprep import PCALDA
    >>> fitted = PCALDA(1).fit([[1, 9, 2], [2, 8, 2], [8, 1, 2], [9, 2, 1]], ["a", "a", "b", "b"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = save_model(fitted, pathlib.Path(folder, "tissue.model"))
    ...     load_model(pathlib.Path(folder, "tissue.model")).predict([[7, 1, 1]]).tolist()
    ['b']
    """
    if isinstance(model, str | Path):
        raise TypeError("Give the model first and then the file: save_model(model, path).")
    if not isinstance(model, TrainedModel):
        model = train_model(model, spectra, study=study, target=target)
    encoder = Encoder()
    try:
        encoded = encoder.encode(model)
    except TypeError as error:
        raise ValueError(
            f"This model holds {error}, and a model file takes only arrays and the classes of "
            "ramanprep and scikit-learn. Replace that step, or save the model with joblib.dump."
        ) from None
    contents = {
        "format": FORMAT,
        "version": VERSION,
        "summary": repr(model),
        "versions": model.versions,
        "model": encoded,
        "probe": encoder.encode(_probe(model)),
        "instances": encoder.instances,
        "n_arrays": len(encoder.arrays),
    }
    inputs = () if spectra is None else spectra.sources
    with atomic_write(path, inputs) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        archive.writestr(zipfile.ZipInfo(CONTENTS), json.dumps(contents))
        for number, array in enumerate(encoder.arrays):
            with archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
    return model


def load_model(path: PathLike) -> TrainedModel:
    """Open a file of `save_model` or ``ramanprep study --save``. No code in it is ever run.

    Under other versions of ramanprep, scikit-learn or NumPy, the model is first tried on a stored
    spectrum, and a warning says if its answer has changed.

    Raises
    ------
    ValueError
        If the file is damaged, is no model file, or needs a later release.
    """
    path = Path(path).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"{path}: there is no such model file.")
    try:
        contents, arrays = _read_archive(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InconsistentVersionWarning)  # the probe tells more
            decoder = Decoder(contents["instances"], arrays)
        model, probe = decoder.decode(contents["model"]), decoder.decode(contents["probe"])
        if not isinstance(model, TrainedModel):
            raise ValueError("it holds no model")
        if model.versions != current_versions():
            _warn_of_changed_answers(model, probe, path)
    except _Refusal as refusal:
        raise ValueError(f"{path}: {refusal}") from None
    except PermissionError:
        raise
    except Exception as error:  # damage can show in any of the parsers
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise ValueError(
            f"{path}: this model file is damaged ({cause}). Copy or save it again."
        ) from None
    return model


class _Refusal(Exception):
    """A file that is whole, but not one that can be used here."""


def _read_archive(path: Path) -> tuple[dict[str, Any], list[Array]]:
    foreign = _Refusal(
        "this is not a ramanprep model file. Make one with save_model or ramanprep study --save; "
        "pickles are never opened."
    )
    with path.open("rb") as file:
        # The first entry's name lies at the start, and so survives in a file that was cut short.
        start = file.read(30 + len(CONTENTS))
    if not (start.startswith(b"PK") and start.endswith(CONTENTS.encode())):
        raise foreign
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > path.stat().st_size:
            raise ValueError("it has been repacked")
        contents = json.loads(archive.read(CONTENTS))
        if not isinstance(contents, dict) or contents.get("format") != FORMAT:
            raise foreign
        if contents["version"] > VERSION:
            raise _Refusal(
                f"this file is of version {contents['version']}. Upgrade ramanprep to open it."
            )
        arrays = [_read_array(archive, number) for number in range(contents["n_arrays"])]
    return contents, arrays


def _read_array(archive: zipfile.ZipFile, number: int) -> Array:
    # Reading the member to its end is what checks its checksum.
    return np.lib.format.read_array(io.BytesIO(archive.read(f"{number}.npy")), allow_pickle=False)


def _probe(model: TrainedModel) -> Array:
    """What the model makes of its typical spectrum or, without one, of a made-up spectrum."""
    spectrum = model.expected.typical
    if spectrum is None:
        spectrum = 2 + np.sin(np.linspace(0, 6, len(model.expected.used)) ** 2)
    methods = ("predict_proba", "decision_function", "predict")
    answer = getattr(model.estimator, next(one for one in methods if hasattr(model.estimator, one)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.asarray(answer(model.estimator_input(spectrum[None])))


def _warn_of_changed_answers(model: TrainedModel, stored: Array, path: Path) -> None:
    versions = ", ".join(f"{name} {version}" for name, version in model.versions.items())
    cure = f"It was made with {versions}: install those, or train it again."
    try:
        now = _probe(model)
    except Exception:
        raise _Refusal(f"this model does not run with the installed versions. {cure}") from None
    numeric = stored.dtype.kind == "f"
    tolerance = PROBE_TOLERANCE * np.abs(stored).max() if numeric else 0
    if not (np.allclose(now, stored, 0, tolerance, True) if numeric else (now == stored).all()):
        warnings.warn(f"{path}: this model now predicts otherwise. {cure}", stacklevel=3)
