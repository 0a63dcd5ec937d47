mod agreement;
mod naive;
mod random;
