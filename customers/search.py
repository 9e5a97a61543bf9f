"""Finding customers through an index of folded words, so that no search reads the whole table."""

from collections.abc import Sequence

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Length

from customers.folding import comparable, folded_words, index_words
from customers.models import Contract, Customer, RetiredNumber, SearchWord, Site
from customers.models.customers import WORD_LENGTH
from pricing.common.batches import batches

MAX_HITS = 200
MAX_TERMS = 8
MAX_DUPLICATES = 5

_SEARCHED = (
    *("number", "company", "title", "first_name", "last_name"),
    *("second_first_name", "second_last_name", "street", "postcode", "city"),
)
_SEARCHED_OF_SITES = (
    *("label", "street", "postcode", "city", "second_first_name", "second_last_name"),
)
_LEGAL_FORMS = {"gmbh", "mbh", "ag", "kg", "co", "ohg", "gbr", "ug", "eg", "se", "e", "v", "k"}


def search_customers(
    text: str, *, limit: int = MAX_HITS, blocked_too: bool = False
) -> QuerySet[Customer]:
    """Find up to `limit` customers who have, for each typed word, one that starts with it."""
    terms = sorted(set(folded_words(text[:200])[:MAX_TERMS]))
    if not terms:
        return Customer.objects.none()
    # Walk the rarest word's entries and stop at the limit: the cost does not grow with the table.
    if len(terms) > 1:
        terms.sort(key=lambda term: (_starting_with(term)[:1000].count(), -len(term)))
    hits = _starting_with(terms[0])
    for term in terms[1:]:
        hits = hits.filter(Exists(_starting_with(term).filter(customer=OuterRef("customer"))))
    # One customer can match in several words: Mustermann in Musterstadt.
    found = hits.order_by("word", "customer_id").values_list("customer", flat=True)[: 4 * limit]
    customers = Customer.objects.filter(pk__in=list(dict.fromkeys(found))[:limit])
    return customers if blocked_too else customers.filter(blocked_on=None)


def contracts_numbered(text: str) -> list[int]:
    """Find the keys of up to `MAX_HITS` contracts whose number holds the text, shortest first.

    No index finds the middle of a number, but this reads nothing except the numbers.
    """
    typed = "".join(filter(str.isprintable, text[:200])).strip()
    if not typed:
        return []
    # SQLite ignores case only in ASCII.
    found = Contract.objects.filter(Q(number__icontains=typed) | Q(number__contains=typed.upper()))
    return list(found.order_by(Length("number"), "number").values_list("pk", flat=True)[:MAX_HITS])


def likely_duplicates(customer: Customer) -> list[Customer]:
    """Find others with the same e-mail address, or a like name at the same postcode.

    Those whom staff have marked as different people are left out.
    """
    settled = {customer.pk}
    if customer.pk:
        settled.update(customer.namesakes.values_list("other", flat=True))
    words = " ".join([customer.postcode, *_main_name(customer)])
    namesakes = search_customers(words, blocked_too=True)
    alike = [other for other in namesakes if _seem_the_same(customer, other)]
    if customer.email:
        spellings = {customer.email, customer.email.lower()}
        same_email = Customer.objects.filter(email__in=spellings).order_by()
        alike += same_email[: MAX_DUPLICATES + len(settled)]
    return [other for other in dict.fromkeys(alike) if other.pk not in settled][:MAX_DUPLICATES]


def sort_name(customer: Customer) -> str:
    """Return the text by which lists order a customer."""
    name = customer.company or f"{customer.last_name} {customer.first_name}"
    return " ".join(folded_words(name))[:120]


def index_customers(customers: Sequence[Customer]) -> None:
    """Renew the search words of saved customers, after they or their sites changed."""
    for batch in batches(customers):
        wanted = _words_of(batch)
        stored = set(SearchWord.objects.filter(customer__in=batch).values_list("customer", "word"))
        # Who has lost a word gets all words anew; the others only those that are new.
        outdated = {pk for pk, _ in stored - wanted}
        SearchWord.objects.filter(customer__in=outdated).delete()
        SearchWord.objects.bulk_create(
            SearchWord(customer_id=pk, word=word)
            for pk, word in sorted(wanted)
            if pk in outdated or (pk, word) not in stored
        )


def _words_of(customers: Sequence[Customer]) -> set[tuple[int, str]]:
    """Each customer's key, paired with each word of their names, addresses and own fields."""
    texts = {each.pk: [getattr(each, name) for name in _SEARCHED] for each in customers}
    sites = Site.objects.filter(customer__in=texts)
    for pk, *of_site in sites.values_list("customer", *_SEARCHED_OF_SITES):
        texts[pk] += of_site
    own = [(each.pk, each.own_fields) for each in customers]
    for rows in (sites, Contract.objects.filter(customer__in=texts).order_by()):
        own += rows.exclude(own_fields={}).values_list("customer", "own_fields")
    for pk, values in own:
        texts[pk] += values.values()
    merged = RetiredNumber.objects.filter(merged_into__in=texts)
    for pk, number in merged.values_list("merged_into", "number"):
        texts[pk].append(number)
    return {(pk, word) for pk in texts for text in texts[pk] for word in index_words(text)}


def _starting_with(term: str) -> QuerySet[SearchWord]:
    # A range uses the index on both databases; SQLite's LIKE does not.
    return SearchWord.objects.filter(word__range=(term, term.ljust(WORD_LENGTH, "z")))


def _main_name(customer: Customer) -> list[str]:
    if customer.company:
        return [word for word in folded_words(customer.company) if word not in _LEGAL_FORMS]
    return folded_words(customer.last_name)


def _seem_the_same(one: Customer, other: Customer) -> bool:
    if one.postcode != other.postcode:
        return False
    if comparable(one.name) == comparable(other.name):
        return True
    same_street = comparable(one.street) == comparable(other.street)
    return _main_name(one) == _main_name(other) and (same_street or bool(one.company))
