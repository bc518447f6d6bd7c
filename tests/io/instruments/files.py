"""Instrument files, written here byte by byte."""

import io
import struct
from xml.sax.saxutils import quoteattr

import h5py
import numpy as np

from tests.io.data import AXIS, X

X32, AXIS32 = X.astype("<f4"), AXIS.astype("<f4")
STAGE = {3: [0, 0, 0, 2, 2, 2], 4: [5, 6, 7, 5, 6, 7]}


def patched(content, offset, layout, *values):
    content = bytearray(content)
    struct.pack_into(layout, content, offset, *values)
    return bytes(content)


def wdf_block(name, content):
    return struct.pack("<4sIQ", name, 0, 16 + len(content)) + content


def wdf(count=6, capacity=6, scan=1, origins=STAGE):
    header = bytearray(wdf_block(b"WDF1", bytes(496)))
    struct.pack_into("<IQQIIII", header, 60, 40, capacity, count, 1, 1, 40, len(origins))
    struct.pack_into("<I24xf", header, 128, scan, 1e7 / 785)
    lists = b"".join(
        struct.pack("<II16s6d", kind, 5, b"Label %d" % kind, *values)
        for kind, values in origins.items()
    )
    return (
        bytes(header)
        + wdf_block(b"DATA", X32.tobytes())
        + wdf_block(b"XLST", struct.pack("<II", 1, 1) + AXIS32.tobytes())
        + wdf_block(b"ORGN", struct.pack("<I", len(origins)) + lists)
    )


def spc(rows, flags=0x84, exponent=-128, own_exponent=-128, order="<", planes=(0, 0, 0), z=None):
    log, version = b"Laser=785 nm\r\nA=b=c\0", 0x4B if order == "<" else 0x4C
    axis = AXIS.astype(f"{order}f4").tobytes()
    header = bytearray(512)
    fields = flags, version, 0, exponent, 40, 400, 439, len(rows), 13
    struct.pack_into(f"{order}BBBbIddIB", header, 0, *fields)
    struct.pack_into(f"{order}fIf", header, 312, *planes)
    body = axis if flags & 0xC0 == 0x80 else b""
    for index, row in enumerate(rows):
        level, w = z[index] if z else (0, 0)
        body += struct.pack(f"{order}BbHf8xI4xf4x", 0, own_exponent, index, level, 40, w)
        body += axis * bool(flags & 0x40) + row.astype(row.dtype.newbyteorder(order)).tobytes()
    struct.pack_into(f"{order}I", header, 248, 512 + len(body))
    return bytes(header) + body + struct.pack(f"{order}III52x", 64 + len(log), 4096, 64) + log


def old_spc(rows, exponent, short=False):
    flags = 4 * (len(rows) > 1) + short
    content = struct.pack("<BBhfffB207x", flags, 0x4D, exponent, 40, 400, 439, 13)
    for row in rows.tolist():
        content += struct.pack("<xb30x", exponent)
        for value in row:
            halves = (value,) if short else divmod(value, 1 << 16)
            content += struct.pack("<h" if short else "<hH", *halves)
    return content


def spe(frames=6, lightfield=False):
    header = bytearray(4100)
    fields = {42: ("H", 40), 656: ("H", 1), 1446: ("i", frames), 2996: ("I", 0x01234567)}
    fields |= {1992: ("f", 3.0 if lightfield else 2.5), 3101: ("B", 1), 3263: ("d", 800)}
    fields |= {3271: ("d", 0.5), 3311: ("d", 785), 678: ("Q", 4100 + 6 * 176)}
    for offset, (kind, value) in fields.items():
        struct.pack_into(f"<{kind}", header, offset, value)
    if not lightfield:
        return bytes(header) + X32.tobytes()
    wavelengths = ",".join(map(str, 799.875 + 0.25 * np.arange(100)))
    footer = (
        f'<SpeFormat xmlns="x"><DataFormat><DataBlock count="{frames}" stride="176">'
        '<DataBlock calibrations="3" width="40" height="1" stride="160"/></DataBlock></DataFormat>'
        f'<Calibrations><WavelengthMapping laserLine="785"><Wavelength>{wavelengths}</Wavelength>'
        '</WavelengthMapping><SensorMapping id="3" x="2" xBinning="2"/></Calibrations></SpeFormat>'
    )
    return bytes(header) + b"".join(row.tobytes() + b"\xff" * 16 for row in X32) + footer.encode()


def sif(rows=X32, left=1, binning=1, terms="800 0.5 0 0", centre=900.25):
    """One frame from a sensor that is 400 pixels wide."""
    height, width = rows.shape
    header = (
        "Andor Technology Multi-Channel File\n65538 1\n"
        f"65555 0 0 1 0 -50 {'.' * 10}0 1 1 1 1 \0 1 1 {'0 ' * 23}0\nDU420\n400 100 1\nf \n"
        f"65538 1\n.\n65538 {'.' * 8}0 0\n65540 1 1 {centre} 1 0 1200 500NM\n0\n"
        f"65540 .\n{terms}\n0 1 0 0\n0 1 0 0\n785\n13\n13\n1\n"
        f"10\nWavelength6\nCounts12\nPixel number65541 1 100 400 1 1 1 {rows.size} {rows.size}\n"
        f"65538 {left} {height} {left + width * binning - 1} 1 1 {binning} 0\n 0\n0\n"
    )
    return header.encode() + rows.tobytes()


def omnic(rows=X32[:1], quantity=31):
    header = struct.pack("<4xIB3xB3xff72xf40x", 40, 32, quantity, 439, 400, 1e7 / 532)
    blocks = []
    for i, row in enumerate(rows):
        blocks += [(2, header), (102, bytes(80)), (3, row.tobytes())]
        blocks += [(107, (b"s%d" % i).ljust(260, b"\0"))] * (len(rows) > 1)
    head = b"Spectral Data File\r\n".ljust(30, b"\0") + struct.pack(
        "<264sH8x", b"talc", len(blocks)
    )
    start = len(head) + 16 * len(blocks)
    for kind, block in blocks:
        head += struct.pack("<HII6x", kind, start, len(block))
        start += len(block)
    return head + b"".join(block for _, block in blocks)


def compound_document(streams):
    """Up to three small streams, after Microsoft's [MS-CFB]."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF

    def entry(name, kind, right, child, start, size):
        name = f"{name}\0".encode("utf-16-le")
        return struct.pack(
            "<64sHBB3I36xIQ", name, len(name), kind, 1, free, right, child, start, size
        )

    def table(links):
        return struct.pack("<128I", *links, *[free] * (128 - len(links)))

    small, links, entries = b"", [], b""
    for number, (name, content) in enumerate(streams.items(), 1):
        right = number + 1 if number < len(streams) else free
        entries += entry(name, 2, right, free, len(links), len(content))
        small += content + bytes(-len(content) % 64)
        links += [*range(len(links) + 1, len(small) // 64), end]
    n_sectors = -(-len(small) // 512)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x8I109I", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, end, 0, 0, *[free] * 108
    )
    return (
        header
        + table([0xFFFFFFFD, end, end, *range(4, 3 + n_sectors), end])
        + (entry("Root Entry", 5, free, 1, 3, len(small)) + entries).ljust(512, b"\0")
        + table(links)
        + small.ljust(512 * n_sectors, b"\0")
    )


def jws(even=False, quantity=14, detectors=1):
    ends = (400, 439, 1) if even else (AXIS32[0], AXIS32[-1], 0)
    info = struct.pack("<6I3d2I40x", 3, 1, 0, detectors, even, 40, *ends, 0x10000101, quantity)
    streams = {"DataInfo": info, "Y-Data": X32[:detectors].tobytes()}
    return compound_document(streams if even else streams | {"X-Data": AXIS32.tobytes()})


def flat_jws():
    header = patched(b"L~S ".ljust(0x740, b"\0"), 0x84, "<I3d2I", 40, 700, 661, -1, 0x10000103, 14)
    return patched(header, 0xC8, "<Q", 160) + X32[0].tobytes()


def labspec_tree(scan=(("X", [0, 1, 2]), ("Y", [5, 7])), spectral="Spectr", values=X32):
    """Lists of (key, value), in which the title and the name of the stage occur twice."""
    axes = [("Intens", "Cnt", values), (spectral, "1/cm", AXIS)]
    axes += [(name, "µm", levels) for name, levels in scan]
    tables = [
        (0, [(0x6D707974, kind), (0x7C696E75, unit), (0x7D6CD4DB, np.ravel(numbers))])
        for kind, unit, numbers in axes
    ]
    settings = [
        (1, [(0x6D6D616E, "Laser (nm)"), (0x7D6C61DB, "785 "), (0x08736F70, 784.5)]),
        (2, [(0x6D6D616E, "StageXY"), (0x7D6C61DB, "Märzhäuser"), (0xDCDCE5D6, "Märzhäuser")]),
        (3, [(0x6D6D616E, "Accumulations"), (0x7D6C61DB, 8)]),
    ]
    return [
        (0x6C7469D9, "Probe λ"),
        (0x7A74D9D6, [(0x7B697861, tables)]),
        (0x786D6574, [(1, 1), (2, 2)]),
        (0x6C62D4D9, [(0x08716361, settings)]),
    ]


def labspec_binary(root):
    addresses = {}

    def record(key, value):
        """The record, and a function for what it points to, which comes after its table."""
        if isinstance(value, int | float):
            kind, layout = (4, "<q") if isinstance(value, int) else (5, "<d")
            return struct.pack("<IIII", kind, 7, key, 1) + struct.pack(layout, value), bytes
        if isinstance(value, list):
            kind, count = 9, len(value)
            content = bytes if key == 0x786D6574 else lambda: table(value)
        elif isinstance(value, str):
            kind, count = 8 if max(value) > "ÿ" else 7, len(value) + 1
            text = f"{value}\0".encode("utf-16-le" if kind == 8 else "cp1252")
            if len(text) <= 8:
                return struct.pack("<IIII8s", kind, 7, key, 1, text), bytes
            content = bytes if value in addresses else lambda: text
        else:
            kind, count, content = 6, len(value), value.astype("<f4").tobytes
        name = value if isinstance(value, str) else id(value)
        address = addresses.setdefault(name, len(addresses) + 1)
        return struct.pack("<6I", 0x1000 + kind, 7, key, 1, address, count), content

    def table(records):
        written = [record(*one) for one in records]
        return b"".join(head for head, _ in written) + b"".join(rest() for _, rest in written)

    section = b"\xd7ati" + struct.pack("<I40xI4x", 1, 2)
    return b"LabSpec6" + bytes(12) + section + table([(1, root)]) + bytes(56)


def labspec_xml(root, rows=X):
    def element(key, value, tag="LSX"):
        if isinstance(value, list):
            kind, text = 9, "".join(element(*one) for one in value)
        elif isinstance(value, np.ndarray):
            kind, text = 6, " ".join(map(str, value.tolist()))
        else:
            kind, text = {int: 4, float: 5, str: 7}[type(value)], value
        size = f' Size="{len(value)}"' if kind in (6, 9) else ""
        return f'<{tag} Format="{kind}" ID="{key:#x}"{size}>{text}</{tag}>\n'

    matrix = "".join(element(0, row, "LSX_Row") for row in rows)
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<LSX_Data>{element(1, root, "LSX_Tree")}'
        f"<LSX_Matrix>{matrix}</LSX_Matrix></LSX_Data>"
    ).encode()


def trivista(kind="Spectra", lines=2):
    groups = {"X-Axis": (0, 0.5, 3), "Y-Axis": (10, 2, lines)}
    info = "".join(
        f"<Group><Name>{group}</Name><Items>"
        + "".join(
            f"<Item><Name>{name}</Name><Value>{value}</Value></Item>"
            for name, value in zip(("From", "Step", "Points"), values, strict=True)
        )
        + "</Items></Group>"
        for group, values in groups.items()
    )
    info = f'<?xml version="1.0" encoding="utf-16"?><Info><Groups>{info}</Groups></Info>'
    frames = "".join(f'<Frame yDim="1">{";".join(map(str, row))}</Frame>' for row in X.tolist())
    return (
        f'\ufeff<!--TriVista-File. -->\n<XmlMain><Documents><Document DocType="{kind}" '
        f'InfoSerialized={quoteattr(info)}><xDim><Calibration Unit="Nanometer" Type="ValueArray" '
        f'LaserWave="405.000" ValueArray="40|{"|".join(map(str, AXIS.tolist()))}"/></xDim>'
        f"<Data>{frames}</Data><Childs><Document><Data>{frames}</Data></Document></Childs>"
        "</Document></Documents></XmlMain>"
    ).encode()


def wip_graph(cube, by_lines=True, valid=None, spectral=True):
    """A graph from an array of shape (y, x, channels)."""
    height, width, n_channels = cube.shape
    stored = np.ascontiguousarray(cube if by_lines else cube.swapaxes(0, 1))
    return {
        "SizeX": width,
        "SizeY": height,
        "SizeGraph": n_channels,
        "SpaceTransformationID": 3,
        "XTransformationID": 1 * spectral,
        "XInterpretationID": 2 * spectral,
        "GraphData": {"DataType": 9, "Data": stored.ravel().view("u1")},
        "DataFieldInverted": np.array([by_lines]),
        "LineValid": np.array(valid or [True] * height),
    }


def wip(graphs, unit=0):
    """Its axis is 800 nm and half a nm per channel; its steps are 2 µm along x and 3 along y."""
    view = {"ModelOrigin": np.zeros(3), "WorldOrigin": np.array([10.0, 20, 0])}
    view |= {"Scale": np.diag([2.0, 3, 1]).ravel(), "Rotation": np.eye(3).ravel()}
    polynomial = {"SpectralTransformationType": 0, "Polynom": np.array([800, 0.5, 0])}
    objects = [
        ("TDSpectralTransformation", "", polynomial),
        ("TDSpectralInterpretation", "", {"ExcitationWaveLength": np.array([785.0])}),
        ("TDSpaceTransformation", "", {"ViewPort3D": view, "LineInformationValid": 0}),
        ("TDBitmap", "Video", {"SizeX": 40, "SizeY": 6}),
        *(("TDGraph", caption, graph) for caption, graph in graphs.items()),
    ]
    data = {"NumberOfData": len(objects)}
    for i, (kind, caption, content) in enumerate(objects):
        data[f"DataClassName {i}"] = kind
        data[f"Data {i}"] = {"TData": {"ID": i + 1, "Caption": caption}, kind: content}
    data["Data 0"]["TDTransformation"] = {"StandardUnit": "nm"}
    data["Data 1"]["TDInterpretation"] = {"UnitIndex": unit}

    def tag(name, value, position):
        start = position + 24 + len(name)
        if isinstance(value, dict):
            kind, content = 0, b""
            for child in value.items():
                content += tag(*child, start + len(content))
        elif isinstance(value, str):
            kind, content = 9, struct.pack("<I", len(value)) + value.encode()
        elif isinstance(value, int):
            kind, content = 5, struct.pack("<i", value)
        else:
            kind, content = {"f": 2, "u": 7, "b": 8}[value.dtype.kind], value.tobytes()
        fields = len(name), name.encode(), kind, start, start + len(content)
        return struct.pack(f"<I{len(name)}sIQQ", *fields) + content

    return b"WIT_PR06" + tag("WITec Project", {"Version": 7, "Data": data}, 8)


def hdf5(datasets, attributes=None, **options):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", **options) as file:
        for path, value in datasets.items():
            if isinstance(value, dict):
                file.create_dataset(path, **value)
            else:
                file[path] = value
        for path, stated in (attributes or {}).items():
            file[path].attrs.update(stated)
    return buffer.getvalue()


def nexus_map():
    """The spectral axis comes first, and the stage moves in nm."""
    return hdf5(
        {"e/d/counts": X.T.reshape(40, 2, 3), "e/d/q": AXIS, "e/d/y": [5, 7], "e/d/x": [0, 1, 2]},
        {
            "e/d": {"NX_class": "NXdata", "signal": "counts", "axes": ["q", "y", "x"]},
            "e/d/q": {"units": "1/cm"},
            "e/d/x": {"units": "nm"},
        },
    )


def mat_73(variables):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", userblock_size=512) as file:

        def store(group, name, value):
            if isinstance(value, dict):
                kind, node = "struct", group.create_group(name)
                for field in value.items():
                    store(node, *field)
            elif isinstance(value, list):
                cells = file.require_group("#refs#")
                links = [store(cells, f"{name}{i}", cell).ref for i, cell in enumerate(value)]
                kind, node = "cell", group.create_dataset(name, data=[links], dtype=h5py.ref_dtype)
            else:
                kind = "char" if isinstance(value, str) else "double"
                array = np.frombuffer(value.encode("utf-16-le"), "<u2") if kind == "char" else value
                node = group.create_dataset(name, data=np.atleast_2d(array).T)
            node.attrs["MATLAB_class"] = np.bytes_(kind)
            return node

        for variable in variables.items():
            store(file, *variable)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + buffer.getvalue()[128:]


def jcamp(data, count=8, kind="RAMAN SPECTRUM", unit="1/CM", last=107, form="(X++(Y..Y))"):
    return (
        f"##TITLE=t\n##JCAMP-DX=4.24 $$ note\n##DATA TYPE={kind}\n##XUNITS={unit}\n##FIRSTX=100\n"
        f"##LASTX={last} $$ cm-1\n##NPOINTS={count}\n##YFACTOR=0.5\n"
        f"##XYDATA={form}\n{data}\n##END=\n"
    )
