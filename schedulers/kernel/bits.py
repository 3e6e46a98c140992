"""Operations on 64-bit words. Compiled, each is one instruction."""


def lowest_bit(word: int) -> int:
    """The position of the lowest set bit."""
    return (int(word) & -int(word)).bit_length() - 1


def bit_count(word: int) -> int:
    return (int(word) % 2**64).bit_count()
