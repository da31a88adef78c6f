package auth

// UseCheapHash is for the random tests, which would otherwise spend most of their time hashing.
func UseCheapHash(s *Service) { s.hasher.Params.Memory, s.hasher.Params.Iterations = 8, 1 }
