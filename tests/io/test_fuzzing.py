import random

from tests.io.fuzzing import check, seeds

PIECES = [b"", b"\n", b",", b"\t", b'"', b"\0", b"\xff", b"nan", b"inf", b"1e999", b"-", b"0", b"#"]


def mutate(data, generator):
    data = bytearray(data)
    data[1] = generator.randrange(256)
    for _ in range(generator.randint(1, 4)):
        start, other = (generator.randint(2, len(data)) for _ in range(2))
        piece = generator.choice([*PIECES, data[other : other + 40]])
        data[start : start + generator.choice([0, 1, 1, 6, 60, 6000])] = piece
    return bytes(data)


def test_damaged_files_give_spectra_or_a_value_error(tmp_path):
    generator = random.Random(0)
    for seed in seeds(tmp_path):
        assert check(tmp_path, seed), seed[:60]
        for _ in range(20):
            check(tmp_path, mutate(seed, generator))
