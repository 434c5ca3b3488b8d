"""Sends two mails with smtplib, to the port that is its argument."""
import smtplib
import sys

with smtplib.SMTP("127.0.0.1", int(sys.argv[1]), local_hostname="client.example") as server:
    for recipients in (["ann@post.example"], ["bo@post.example", "cy@post.example"]):
        try:
            server.sendmail("shop@post.example", recipients, "Subject: Your order\n\nIt is on its way.\n.\n")
        except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as refusal:
            print(refusal)
