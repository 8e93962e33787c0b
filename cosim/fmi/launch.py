"""From a set-up to a running FMU in this process."""

from cosim.fmi.exchange import ModelExchange
from cosim.fmi.fmi2 import Fmi2
from cosim.fmi.fmi3 import Fmi3
from cosim.fmi.instance import Instance
from cosim.fmi.messages import Log
from cosim.fmi.runner import Runner, Setup


def instantiate(setup: Setup, log: Log) -> Instance:
    return Fmi2(setup, log) if setup.package.description.version == 2 else Fmi3(setup, log)


def launch(setup: Setup, log: Log) -> Runner:
    instance = instantiate(setup, log)
    try:
        return ModelExchange(instance) if setup.kind == "me" else instance
    except BaseException:
        instance.close()
        raise
