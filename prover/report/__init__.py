"""What an answer and its proofs say, as documents."""
