"""Turns a .pxd file into a stub for mypy, by way of Cython's own parser."""

from collections.abc import Iterator, Mapping, Set
from typing import Any

from Cython.Compiler.TreeFragment import StringParseContext, parse_from_strings

Node = Any  # of Cython's syntax tree, which has no annotations

HEADER = "import dataclasses\nimport typing\nimport cython"
ANY = "typing.Any"
BASIC_TYPES = {
    **dict.fromkeys(["char", "int", "size_t", "ssize_t", "Py_ssize_t", "ptrdiff_t"], "int"),
    "bint": "bool",
    "double": "float",
    "void": "None",
}
# These say too little. mypy takes the type of such a field from the kernel, as in plain Python.
VAGUE_TYPES = {
    **{name: f"{name}[{ANY}]" for name in ("frozenset", "list", "set")},
    "dict": f"dict[{ANY}, {ANY}]",
    "object": "object",
    "tuple": f"tuple[{ANY}, ...]",
}


def fields_class(name: str) -> str:
    """The name of the class that holds the fields of the cdef class `name`."""
    return f"FieldsOf{name}"


def stub(module: str, pxd: str, annotated: Mapping[str, Set[str]]) -> str:
    """The stub for `cython.cimports.MODULE`.

    `annotated` holds each class and function that the kernel of that name defines, with the
    fields to which the kernel itself gives a type. The stub leaves all those to the kernel.
    """
    context = StringParseContext(module, cpp=True)  # type: ignore[no-untyped-call]
    tree = parse_from_strings(module, pxd, level="module_pxd", context=context)  # type: ignore[no-untyped-call]
    lines = [f"from {module} import {name} as {name}" for name in annotated if name in pxd]
    for node in _statements(tree.body):
        lines += _declare(node, annotated)
    return "\n".join([HEADER, *lines, ""])


def _kind(node: Node) -> str:
    return type(node).__name__.removesuffix("Node")


def _statements(node: Node) -> Iterator[Node]:
    match _kind(node):
        case "StatList":
            for statement in node.stats:
                yield from _statements(statement)
        case "CDefExtern" | "CompilerDirectives":
            yield from _statements(node.body)
        case "PassStat" | "ExprStat" | "NoneType":
            pass
        case _:
            yield node


def _declare(node: Node, annotated: Mapping[str, Set[str]]) -> list[str]:
    match _kind(node):
        case "CImportStat":
            name, alias = node.module_name, node.as_name
            return [f"import cython.cimports.{name} as {alias}"] if alias else []
        case "FromCImportStat":
            source = "." * (node.relative_level or 0) or "cython.cimports."
            return [
                f"from {source}{node.module_name} import {name}"
                + ("" if name == "*" else f" as {alias or name}")
                for _, name, alias, *_ in node.imported_names
            ]
        case "CTypeDef":
            name, meaning = _declared(_type(node.base_type), node.declarator)
            return [f"{name}: typing.TypeAlias = {meaning}"]
        case "CEnumDef":
            named = [f"{node.name}: typing.TypeAlias = int"] if node.name else []
            return named + [f"{item.name}: int" for item in node.items]
        case "CStructOrUnionDef" if node.attributes is not None:
            return ["@dataclasses.dataclass", *_class(node.name, _members(node.attributes))]
        case "CppClass" if node.attributes is not None and not node.templates:
            return _class(node.name, _members(node.attributes, method=True))
        case "CClassDef" if node.body is not None:
            fields = {
                name: line
                for name, line in _members(list(_statements(node.body))).items()
                if name not in annotated[node.class_name]
                and not line.startswith("def ")
                and line.removeprefix(f"{name}: ") not in VAGUE_TYPES.values()
            }
            return _class(fields_class(node.class_name), fields)
        case "CStructOrUnionDef" | "CClassDef":  # a forward declaration
            return []
        case "CVarDef" | "CFuncDef":
            return [line for name, line in _members([node]).items() if name not in annotated]
    raise ValueError(f"line {node.pos[1]}: no stub can be written for a {_kind(node)}")


def _class(name: str, members: Mapping[str, str]) -> list[str]:
    return [f"class {name}:", *(f"    {line}" for line in members.values() or ["..."])]


def _members(nodes: list[Node], method: bool = False) -> dict[str, str]:
    """The line of the stub for each variable and function that these nodes declare."""
    members = {}
    for node in nodes:
        for declarator in node.declarators if _kind(node) == "CVarDef" else [node.declarator]:
            name, meaning = _declared(_type(node.base_type), declarator)
            if not meaning.startswith("("):
                members[name] = f"{name}: {meaning}"
            elif method:
                members[name] = f"def {name}(self, {meaning[1:]}: ..."
            else:
                members[name] = f"def {name}{meaning}: ..."
    return members


def _declared(base: str, declarator: Node) -> tuple[str, str]:
    """The name that a declarator declares, and its type, or for a function its signature."""
    match _kind(declarator):
        case "CNameDeclarator":
            return declarator.name, base
        case "CPtrDeclarator" | "CArrayDeclarator":
            return _declared(_pointer(base), declarator.base)
        case "CFuncDeclarator" if _kind(declarator.base) == "CPtrDeclarator":
            types = ", ".join(_argument(argument)[1] for argument in declarator.args)
            return _declared(f"typing.Callable[[{types}], {base}]", declarator.base.base)
        case "CFuncDeclarator":
            parameters = []
            for place, argument in enumerate(declarator.args):
                name, meaning = _argument(argument)
                default = "" if argument.default is None else " = ..."
                parameters.append(f"{name or f'argument_{place}'}: {meaning}{default}")
            return _declared(f"({', '.join(parameters)}) -> {base}", declarator.base)
    return _declared(base, declarator.base)  # a reference or a qualifier


def _argument(argument: Node) -> tuple[str, str]:
    return _declared(_type(argument.base_type), argument.declarator)


def _pointer(target: str) -> str:
    return f"cython.pointer[{ANY if target == 'None' else target}]"


def _type(node: Node) -> str:
    """Inside brackets, Cython reads whatever could be an expression as one."""
    match _kind(node):
        case "CSimpleBaseType" | "Name":
            name = (BASIC_TYPES | VAGUE_TYPES).get(node.name, node.name or "object")
            return ".".join([*getattr(node, "module_path", []), name])
        case "CComplexBaseType":
            return _argument(node)[1]
        case "CQualifierType" | "CConstOrVolatileType":
            return _type(node.base_type)
        case "TemplatedType" if _kind(node.positional_args[0]) == "Int":
            return _pointer(_type(node.base_type_node))
        case "TemplatedType":
            return f"{_type(node.base_type_node)}[{', '.join(map(_type, node.positional_args))}]"
        case "Index":
            return f"{_type(node.base)}[{_type(node.index)}]"
        case "Tuple":
            return ", ".join(map(_type, node.args))
        case "CTupleBaseType":
            return f"tuple[{', '.join(map(_type, node.components))}]"
        case "CNestedBaseType":  # an iterator, which the stubs of the containers treat as a pointer
            return _pointer(ANY)
        case "MemoryViewSliceType":
            return _pointer(_type(node.base_type_node))
    raise ValueError(f"line {node.pos[1]}: no stub can be written for a {_kind(node)}")
