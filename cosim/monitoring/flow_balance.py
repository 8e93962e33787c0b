"""A flow from the continuity of the others."""

from cosim.kernel.context import Context
from cosim.monitoring.balance import Balance, net


class FlowBalance(Balance):
    """The flow that closes a junction's balance: the `inflows` less the `outflows`.

    It serves a `voter` as a third measurement. The port `tolerance` is the root of the sum of the flows'
    squared tolerances, as for independent errors. Both are NaN while any flow is NaN or stale.
    """

    def build(self, ctx: Context) -> None:
        flows, signs = self.flows(ctx)
        output = ctx.output(like=flows.values[0])
        tolerance = ctx.output("tolerance", like=output)

        def sample() -> None:
            flow, error = net(signs, flows.read())
            output.set(flow)
            tolerance.set(error)

        self.schedule(ctx, flows, sample)
