"""Drives an FMU through fmpy, by the names of its variables."""

import fmpy
from fmpy.fmi2 import FMU2Slave


class Model:
    """One instance. Those made from one unpacked folder share a loaded library."""

    def __init__(self, folder, **parameters):
        described = fmpy.read_model_description(folder)
        self.variables = {variable.name: variable for variable in described.modelVariables}
        self.fmu = FMU2Slave(
            guid=described.guid,
            unzipDirectory=folder,
            modelIdentifier=described.coSimulation.modelIdentifier,
            instanceName="unit",
        )
        self.fmu.instantiate()
        self.start(**parameters)

    def start(self, **parameters):
        self.now_s = 0
        self.fmu.setupExperiment(startTime=0)
        for name, value in parameters.items():
            self[name] = value
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def __getitem__(self, name):
        variable = self.variables[name]
        return getattr(self.fmu, f"get{variable.type}")([variable.valueReference])[0]

    def __setitem__(self, name, value):
        variable = self.variables[name]
        getattr(self.fmu, f"set{variable.type}")([variable.valueReference], [value])

    def send(self, message, **signals):
        for name, value in {"valid": True, **signals}.items():
            self[f"{message}.{name}"] = value

    def step(self, ms=10, times=1):
        for _ in range(times):
            self.fmu.doStep(self.now_s, ms / 1000)
            self.now_s += ms / 1000
