# SPDX-License-Identifier: GPL-3.0-or-later
"""XML, for OMM and GPX."""

from xml.etree import ElementTree

from ..base.errors import InputError


def parse_xml(text: str) -> ElementTree.Element:
    """The document, with tags in lower case and without namespaces."""
    if "<!ENTITY" in text:
        raise InputError("XML that defines entities is not read")
    try:
        root = ElementTree.fromstring(text.strip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"damaged or cut-short XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root
