"""The Shop of quote.scr. It takes whichever reply comes first for the one that it asked for first."""
import parley


def shop(_: parley.Start) -> None:
    while (request := parley.receive("Client")).label == "ask":
        item = request.values[0]
        parley.send("Stock", "look_up", item)
        parley.send("Pricing", "look_up", item)
        replies = [parley.receive(), parley.receive()]
        units, cents = (reply.values[0] for reply in replies)
        parley.send("Client", "offer", units, cents)
    parley.send("Stock", "close")
    parley.send("Pricing", "close")


parley.run(shop)
