"""Invented people, places and films, none of which could be taken for another."""

import random
from datetime import date, timedelta
from string import ascii_uppercase

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein


def _words(text):
    return text.split()


GIVEN = _words(
    "Abigail Anton Beatrix Boris Cedric Clara Dmitri Dorothy Edith Emil Felix Flora Gideon Greta Hannah "
    "Hugo Imogen Ivor Jasper Judith Kaspar Keiko Leopold Lucy Marta Mohammed Nikhil Nora Olive Oscar "
    "Pavel Priya Quentin Rosalind Rufus Selma Stefan Tobias Tabitha Ulric Ursula Vera Vincent Wanda "
    "Wilhelm Xenia Yusuf Zoe"
)
_STEMS = _words("Ash Brad Cal Dun Ever Fair Gold Holl Ing Kings Lang Mar Nor Oak Pen Quar Red Stan Thorn Win")
_ENDINGS = _words("bridge by combe croft dale field ford gate hurst ley more shaw smith stead ton well wick")
FAMILY = [stem + ending for stem in _STEMS for ending in _ENDINGS]
TOWNS = _words("Bath Belfast Bristol Cardiff Derby Dundee Exeter Hull Leeds Luton Norwich York")
_STREETS = _words(
    "Albion Castle Chapel Church Garden Harbour Market Mill Orchard Queen Station Victoria Willow"
)
_ADJECTIVES = _words(
    "Bitter Broken Burning Crimson Distant Electric Endless Fallen Forgotten Frozen Gentle Golden Hidden "
    "Hollow Iron Last Lonely Lost Midnight Narrow Northern Pale Perfect Quiet Restless Sacred Savage "
    "Scarlet Secret Shining Silent Silver Stolen Strange Sunken Velvet Wandering Wicked Wild Winter"
)
_NOUNS = _words(
    "Anchor Bridge Canyon Castle Circus Compass Crown Desert Dream Echo Empire Engine Forest Fortune "
    "Frontier Garden Harbour Harvest Horizon Island Journey Kingdom Lantern Letter Machine Meadow Mirror "
    "Mountain Ocean Orchard Passage Promise River Shadow Signal Soldier Storm Summer Temple Thunder Tower "
    "Valley Voyage Witness"
)


class Inventor(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self._taken = set()
        self._words = []

    def fresh(self, make, keys=lambda value: [value]):
        """A value of `make` that shares none of its `keys` with an earlier one."""
        for _ in range(10_000):
            value = make()
            if self._taken.isdisjoint(keys(value)):
                self._taken.update(keys(value))
                return value
        raise ValueError("The word lists are too short for this size.")

    def digits(self, count):
        return self.fresh(lambda: str(self.randrange(10 ** (count - 1), 10**count)))

    def letters(self, count):
        return "".join(self.choices(ascii_uppercase, k=count))

    def day(self, first_year, last_year):
        start = date(first_year, 1, 1)
        return str(start + timedelta(self.randint(0, (date(last_year, 12, 31) - start).days)))

    def word(self):
        """At least three edits from every other."""
        while True:
            syllables = (self.choice("bdfghklmnprstvz") + self.choice("aeiou") for _ in range(4))
            word = "".join(syllables).title()
            if not process.extractOne(word, self._words, scorer=Levenshtein.distance, score_cutoff=2):
                self._words.append(word)
                return word

    def title(self):
        return self.fresh(lambda: f"{self.choice(_ADJECTIVES)} {self.choice(_NOUNS)}")

    def street(self):
        return f"{self.choice(_STREETS)} {self.choice(['Road', 'Street', 'Lane', 'Close'])}"

    def home(self):
        area = self.choice(["BS", "DE", "EX", "LS", "NR"])
        return {
            "street": self.fresh(lambda: f"{self.randint(1, 199)} {self.street()}"),
            "postcode": self.fresh(
                lambda: f"{area}{self.randint(1, 20)} {self.randint(1, 9)}{self.letters(2)}"
            ),
            "town": self.choice(TOWNS),
        }

    def person(self):
        """Two people may share a given name, a family name or a birth date, but never two of these."""
        given, family, born = self.fresh(
            lambda: (self.choice(GIVEN), self.choice(FAMILY), self.day(1930, 2004)),
            lambda parts: [parts[:2], parts[1:], parts[::2]],
        )
        return {
            **named(given, family),
            **self.home(),
            "born": born,
            "email": f"{given[0]}{family}{self.digits(5)}@mail.example".lower(),
            "phone": "07" + self.digits(9),
            "last_order": self.day(2023, 2024),
            "total": str(self.randint(5, 900)),
        }

    def people(self, count):
        return [self.person() for _ in range(count)]

    def typo(self, text):
        place = self.randrange(1, len(text) - 1)
        other = self.choice("0123456789" if text[place].isdigit() else "aeioulnrst")
        middle = self.choice([other + text[place + 1], text[place + 1], text[place + 1] + text[place]])
        return text[:place] + middle + text[place + 2 :]


def named(given, family):
    return {"given": given, "family": family, "name": f"{given} {family}"}
