from django.db.models import Q, QuerySet

from governance.catalogue.models import Index


def matching(indices: QuerySet[Index], search: str) -> QuerySet[Index]:
    """Those that have every word in their name, code, ISIN or ticker."""
    for word in search.split()[:10]:
        indices = indices.filter(
            Q(name__icontains=word) | Q(code__icontains=word) | Q(isin__iexact=word) | Q(ticker__icontains=word)
        )
    return indices
