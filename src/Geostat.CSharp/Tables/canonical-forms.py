"""Writes canonical-forms.txt, the facts of the Unicode Character Database that UnicodeForm.cs needs.

Run `python3 canonical-forms.py` in this folder to take up the Unicode version of a newer Python.
"""
import sys
import textwrap
import unicodedata

entries = []
for code in range(sys.maxunicode + 1):
    letter = chr(code)
    if unicodedata.combining(letter):
        entries.append(f"{code:X}:{unicodedata.combining(letter):X}")
    parts = unicodedata.decomposition(letter)
    if parts and not parts.startswith("<"):
        sign = "=" if unicodedata.normalize("NFC", letter) == letter else ">"
        entries.append(f"{code:X}{sign}" + "+".join(part.lstrip("0") for part in parts.split()))

with open("canonical-forms.txt", "w", encoding="ascii", newline="\n") as file:
    print(f"# From the Unicode Character Database {unicodedata.unidata_version} (Unicode, Inc.), by canonical-forms.py. All numbers are hexadecimal.", file=file)
    print("# A:N gives a combining class. A=B+C splits a letter that is composed again, and A>B or A>B+C one that is not.", file=file)
    print(textwrap.fill(" ".join(entries), 140), file=file)
