from mixplan.case.vocabulary import Definition
from mixplan.model.axes import SLOT

PARAMETERS = (
    Definition("contract_cost", ("programme",), "money/MW/yr", 0, "for load that may be turned down"),
    Definition("contract_limit", ("programme",), "MW", 0, "most load under contract", "low"),
)


def add_demand_response(model):
    programmes, periods = model.owners("programme"), model.periods
    contracted = model.variable("contracted", programmes, periods, unit="MW", role="decision")
    reduced = model.variable("reduced", programmes, periods, SLOT, unit="MW", reported="response.reduced")
    most = model.values(programmes, "contract_limit")
    model.cost("contract", "contract_cost", contracted)

    @model.injection
    def response(zone, p, s):
        return sum(reduced[name, p, s] for name in programmes.at(zone))

    @model.constraint(programmes, periods, SLOT, unit="MW")
    def within_contract(name, p, s):
        return reduced[name, p, s] <= contracted[name, p]

    @model.limit(programmes, periods, unit="MW", says="the most load under contract")
    def contract_limit(name, p):
        return contracted[name, p] <= most[name][p]
