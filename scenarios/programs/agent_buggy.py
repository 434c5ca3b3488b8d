"""The Agent of ../agent-tools.scr. When a tool is late, it reports that tool's result of an earlier turn."""
import parley


def call_all(tools: list[str], arguments: str, succeeded: dict[str, bool]) -> None:
    for tool in tools:
        parley.send(tool, "call", arguments)
    pending = list(tools)
    while pending:
        try:
            result = parley.receive(*pending, timeout=1)
            pending.remove(result.sender)
            succeeded[result.sender] = result.values[0]
        except parley.Timeout as late:
            pending.remove(late.sender)


def agent(start: parley.Start) -> None:
    tools = [role for role in start.roles if role.startswith("Tool[")]
    succeeded: dict[str, bool] = {}
    parley.send("Model", "prompt", parley.receive("User").values[0])
    while (step := parley.receive("Model")).label == "use_tools":
        call_all(tools, step.values[0], succeeded)
        parley.send("Model", "observed", sum(succeeded.values()))
    parley.send("User", "answer", step.values[0])
    for tool in tools:
        parley.send(tool, "close")


parley.run(agent)
