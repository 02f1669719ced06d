"""A run's checks as JUnit XML, for CI systems."""

from xml.etree import ElementTree

from .text import printable
from .verdict import Check


def document(program: str, checks: list[Check], seconds: float) -> bytes:
    name = printable(program)
    totals = {"tests": str(len(checks)), "errors": "0", "time": f"{seconds:.3f}",
              "failures": str(sum(check.status != 0 for check in checks))}
    root = ElementTree.Element("testsuites", totals, name="fencewatch")
    suite = ElementTree.SubElement(root, "testsuite", totals, name=name)
    for check in checks:
        case = ElementTree.SubElement(suite, "testcase", name=printable(check.name), classname=name)
        text = printable(f"{check.headline}\n{check.detail}".strip())
        if check.status:
            ElementTree.SubElement(case, "failure", message=printable(check.headline)).text = text
        elif text:
            ElementTree.SubElement(case, "system-out").text = text
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
