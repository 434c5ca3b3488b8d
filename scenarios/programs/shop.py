"""The Shop of quote.scr."""
import parley


def shop(_: parley.Start) -> None:
    while (request := parley.receive("Client")).label == "ask":
        item = request.values[0]
        parley.send("Stock", "look_up", item)
        parley.send("Pricing", "look_up", item)
        replies = [parley.receive(), parley.receive()]
        found = {reply.sender: reply.values[0] for reply in replies}
        units, cents = found["Stock"], found["Pricing"]
        parley.send("Client", "offer", units, cents)
    parley.send("Stock", "close")
    parley.send("Pricing", "close")


parley.run(shop)
