"""The two ways in which the kernel says no."""


class CertificateError(ValueError):
    """The certificate proves nothing."""


class Malformed(CertificateError):
    """The certificate cannot be read, or is past the kernel's limits."""


class Rejected(CertificateError):
    """The certificate is well formed, and the named check fails."""

    def __init__(self, check: str, detail: str) -> None:
        super().__init__(check, detail)
        self.check = check
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.check}: {self.detail}"
