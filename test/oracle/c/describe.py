"""Run inside GDB. Prints what it sees, in the form of describeStop and describeBreakpoints in sample.ts."""

import os

import gdb

ARRAY_HEAD = 8


def leaves(value):
    kind = value.type.strip_typedefs()
    if kind.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
        return [leaf for field in kind.fields() for leaf in leaves(value[field])]
    if kind.code == gdb.TYPE_CODE_ARRAY:
        return [leaf for index in range(min(kind.range()[1] + 1, ARRAY_HEAD)) for leaf in leaves(value[index])]
    try:
        if value.is_optimized_out:
            return ["?"]
        if kind.code == gdb.TYPE_CODE_FLT:
            return [repr(float(value)).replace("nan", "NaN").replace("inf", "Infinity")]
        return [str(int(value.cast(gdb.lookup_type("unsigned int")) if kind.code == gdb.TYPE_CODE_PTR else value))]
    except gdb.error:
        return ["?"]


def describe(scope, symbol, frame):
    try:
        value = symbol.value(frame)
        value.fetch_lazy()
        kind, text = value.type, " ".join(leaves(value))
    except gdb.error:
        kind, text = symbol.type, "?"
    return f"  {scope} {symbol.name}: {kind} = {text}"


def variables(frame, with_globals):
    found = {}
    block = frame.block()
    while True:
        for symbol in block:
            if (symbol.is_argument or symbol.is_variable or symbol.is_constant) and is_written(symbol):
                found.setdefault(("Locals", symbol.name), symbol)
        if block.function:
            break
        block = block.superblock
    for symbol in [*block.static_block, *block.global_block] if with_globals else []:
        if symbol.is_variable and symbol.addr_class != gdb.SYMBOL_LOC_UNRESOLVED:
            found[("Globals", symbol.name)] = symbol
    return sorted(describe(scope, symbol, frame) for (scope, _), symbol in found.items())


def is_written(symbol):
    return not symbol.name.startswith("__")


def describe_stop(core, with_globals):
    gdb.execute(f"core-file {core}", to_string=True)
    frame = gdb.newest_frame()
    print("> --")
    while frame:
        frame.select()
        line = frame.find_sal()
        print(f"> {frame.name()} at {os.path.basename(line.symtab.filename)}:{line.line}")
        for text in variables(frame, with_globals and frame.level() == 0):
            print(f"> {text}")
        frame = frame.older()


def describe_expressions(core, expressions):
    gdb.execute(f"core-file {core}", to_string=True)
    print("> --")
    for text in expressions:
        print(f"> {text} = {' '.join(leaves(gdb.parse_and_eval(text)))}")


def describe_lines(addresses):
    print("> --")
    for address in addresses:
        line = gdb.find_pc_line(address)
        print(f"> {os.path.basename(line.symtab.filename)}:{line.line}")


def describe_breakpoints(source):
    print("> --")
    for line, text in enumerate(open(source), 1):
        try:
            places = gdb.Breakpoint(f"main.c:{line}", internal=True).locations
        except gdb.error:
            continue
        addresses = sorted({place.address for place in places if place.source and place.source[1] == line})
        if addresses and text != "{\n":
            print(f"> break {line}: {' '.join(map(str, addresses))}")
