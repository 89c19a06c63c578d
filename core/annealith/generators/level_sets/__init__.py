"""What the families made of objects share: rough level sets, their trial slices and their fit."""
