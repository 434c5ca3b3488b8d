"""The Shop of ../late-receipt-fixed.scr. It takes a missing receipt to mean that nothing was charged."""
import parley


def shop(_: parley.Start) -> None:
    parley.receive("Buyer")
    parley.send("Bank", "charge")
    try:
        parley.receive("Bank", timeout=1)
    except parley.Timeout:
        parley.send("Buyer", "sorry")
    else:
        parley.send("Bank", "settle")
        parley.send("Buyer", "goods")


parley.run(shop)
