"""An import-linter contract: a package is entered by its front door, and only from outside."""

from importlinter import Contract, ContractCheck, output


def is_within(module, package):
    return module == package or module.startswith(f"{package}.")


def fault(importer, imported, is_package):
    owner, _, name = imported.rpartition(".")
    if name.startswith("_") and not is_within(importer, owner):
        return f"{importer} reaches past the front door of {owner}, to {name}."
    if is_package and is_within(importer, imported):
        return f"{importer} imports its own front door, {imported}, which makes a circle."
    return None


class FrontDoors(Contract):
    def check(self, graph, verbose):
        roots = self.session_options["root_packages"]
        ours = {module for module in graph.modules if module.split(".")[0] in roots}
        faults = [
            found
            for importer in sorted(ours)
            for imported in graph.find_modules_directly_imported_by(importer) & ours
            if (found := fault(importer, imported, bool(graph.find_children(imported))))
        ]
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check):
        for line in check.metadata["faults"]:
            output.print_error(line)
