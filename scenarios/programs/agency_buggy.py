"""The Agency of trip.scr, with a bug that needs --arrivals: it takes a late rate for the answer to its retry."""
import asyncio

from parley_asyncio import Start, Timeout, receive, run, send


async def book_room() -> None:
    for attempt in (1, 2, 3):
        send("Hotel", "ask", attempt)
        try:
            send("Hotel", "book", (await receive("Hotel", timeout=0.5)).values[1])
            return
        except Timeout:
            await asyncio.sleep(0.1 * attempt)
    send("Hotel", "never_mind")


async def book_flight() -> None:
    send("Airline", "ask")
    send("Airline", "book", (await receive("Airline")).values[0])


async def agency(_: Start) -> None:
    await receive("User")
    await asyncio.gather(book_room(), book_flight())
    send("User", "done")


run(agency)
