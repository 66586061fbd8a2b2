"""Writing an FMU's `modelDescription.xml`."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from hil.firmware.fmu.variables import ExportedVariable
from railmodel.units import KMH

_IN_SI = {
    "m": {"m": "1"},
    "s": {"s": "1"},
    "m/s": {"m": "1", "s": "-1"},
    "km/h": {"m": "1", "s": "-1", "factor": repr(KMH)},
}


def model_description(identifier: str, variables: list[ExportedVariable], guid: str) -> bytes:
    """The XML for a model whose library is named `identifier`."""
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=identifier,
        guid=guid,
        description="Test equipment. It must not control a real train.",
        generationTool="railhil",
        variableNamingConvention="structured",
    )
    SubElement(
        root,
        "CoSimulation",
        modelIdentifier=identifier,
        canHandleVariableCommunicationStepSize="true",
        canNotUseMemoryManagementFunctions="true",
    )
    units = SubElement(root, "UnitDefinitions")
    for name in sorted({v.unit for v in variables if v.type == "Real" and v.unit}):
        unit = SubElement(units, "Unit", name=name)
        if name in _IN_SI:
            SubElement(unit, "BaseUnit", _IN_SI[name])
    SubElement(SubElement(root, "LogCategories"), "Category", name="logStatusError")
    SubElement(root, "DefaultExperiment", startTime="0", stepSize="0.01")
    SubElement(root, "ModelVariables").extend(map(_scalar, range(len(variables)), variables))
    outputs = SubElement(SubElement(root, "ModelStructure"), "Outputs")
    for index, variable in enumerate(variables, start=1):
        if variable.causality == "output":  # none follows an input until the next step
            SubElement(outputs, "Unknown", index=str(index), dependencies="")
    indent(root)
    return bytes(tostring(root, "UTF-8", xml_declaration=True)) + b"\n"


def _scalar(reference: int, variable: ExportedVariable) -> Element:
    scalar = Element(
        "ScalarVariable",
        name=variable.name,
        valueReference=str(reference),
        causality=variable.causality,
        variability="fixed" if variable.causality == "parameter" else "discrete",
    )
    if variable.causality != "input":
        scalar.set("initial", "exact")
    start = {"Boolean": bool, "Integer": int, "Real": float}[variable.type](variable.start)
    value = SubElement(scalar, variable.type, start=str(start).lower())
    if variable.type == "Real" and variable.unit:  # FMI 2 gives an Integer no unit
        value.set("unit", variable.unit)
    return scalar
